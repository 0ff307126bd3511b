import { applyDecorators, type Type } from '@nestjs/common';
import { ApiProperty, getSchemaPath } from '@nestjs/swagger';
import { Allow, IsArray } from 'class-validator';

export interface Nesting {
  type: Type<object>;
  shape: 'one' | 'one or false' | 'list' | 'map';
}

const NESTING = Symbol('nesting');

/** `Allow` makes the field known to class-validator. `readDto` has it judge each nested DTO in turn. */
const nesting = (type: Type<object>, shape: Nesting['shape']) =>
  applyDecorators(Allow(), Reflect.metadata(NESTING, { type, shape }));

/** The field holds another DTO. */
export const Nested = (type: Type<object>): PropertyDecorator => nesting(type, 'one');

/** The field holds another DTO, or `false` to say that there is to be none. */
export const NestedOrFalse = (type: Type<object>): PropertyDecorator =>
  applyDecorators(
    nesting(type, 'one or false'),
    ApiProperty({ oneOf: [{ $ref: getSchemaPath(type) }, { type: 'boolean', enum: [false] }] }),
  );

export const NestedList = (type: Type<object>): PropertyDecorator =>
  applyDecorators(IsArray(), nesting(type, 'list'));

/** The field is a Dictionary of DTOs. */
export const NestedMap = (type: Type<object>): PropertyDecorator =>
  applyDecorators(
    nesting(type, 'map'),
    ApiProperty({ type: 'object', additionalProperties: { $ref: getSchemaPath(type) } }),
  );

export const getNesting = (type: Type<object>, field: string): Nesting | undefined =>
  Reflect.getMetadata(NESTING, type.prototype as object, field) as Nesting | undefined;

/** A JSON object whose keys are names. It is a Map, so that a name such as `constructor` finds nothing. */
export class Dictionary<Value> extends Map<string, Value> {
  toJSON(): Record<string, Value> {
    return Object.fromEntries(this);
  }
}
