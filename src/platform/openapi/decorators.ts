import { applyDecorators, type Type } from '@nestjs/common';
import {
  ApiBody,
  ApiConsumes,
  ApiDefaultResponse,
  ApiExtraModels,
  ApiOkResponse,
  ApiProperty,
  getSchemaPath,
} from '@nestjs/swagger';

// What the OpenAPI document cannot learn from the types of a route or a field.

export const refTo = (type: Type): { $ref: string } => ({ $ref: getSchemaPath(type) });

/** A field that always has this value. */
export const Always = (value: string | boolean): PropertyDecorator =>
  ApiProperty({ type: typeof value === 'string' ? 'string' : 'boolean', enum: [value] });

/** A field that holds a JSON object of any members, or a list of them. */
export const AnyObject = (): PropertyDecorator => ApiProperty({ type: 'object', additionalProperties: true });
export const AnyObjects = (): PropertyDecorator => ApiProperty({ type: 'array', items: { type: 'object' } });

/** Several classes under one name, which generated code gives to the type. */
export interface Union {
  title: string;
  of: Type[];
}

export function AnswersAnyOf(...answers: (Type | Union)[]): MethodDecorator {
  const anyOf = answers.map((each) =>
    'of' in each ? { title: each.title, anyOf: each.of.map(refTo) } : refTo(each),
  );
  const types = answers.flatMap((each) => ('of' in each ? each.of : each));
  return applyDecorators(ApiExtraModels(...types), ApiOkResponse({ schema: { anyOf } }));
}

export function AnswersPageOf(type: Type): MethodDecorator {
  const properties = {
    items: { type: 'array', items: refTo(type) },
    next_cursor: { type: 'string', nullable: true },
  };
  const schema = {
    type: 'object',
    required: Object.keys(properties),
    additionalProperties: false,
    properties,
  };
  return applyDecorators(ApiExtraModels(type), ApiOkResponse({ schema }));
}

/** An answer that is not one of our JSON types. */
export const AnswersAs = (...mediaTypes: string[]): MethodDecorator =>
  ApiOkResponse({ content: Object.fromEntries(mediaTypes.map((type) => [type, { schema: {} }])) });

/** Any route may fail with a problem document. This one may also fail in another form. */
export const AlsoFailsAs = (mediaType: string, type?: Type): MethodDecorator =>
  applyDecorators(
    ApiExtraModels(...(type ? [type] : [])),
    ApiDefaultResponse({ content: { [mediaType]: { schema: type ? refTo(type) : {} } } }),
  );

export const AnswersWithPage = (): MethodDecorator =>
  applyDecorators(AnswersAs('text/html'), AlsoFailsAs('text/html'));

/** A form whose fields the route reads itself, given by an example. */
export function TakesForm(example: Record<string, string>): MethodDecorator {
  const properties = Object.fromEntries(Object.keys(example).map((name) => [name, { type: 'string' }]));
  return applyDecorators(
    ApiConsumes('application/x-www-form-urlencoded'),
    ApiBody({ schema: { type: 'object', properties, example } }),
  );
}
