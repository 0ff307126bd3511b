import { type ArgumentMetadata, Body, Injectable, type PipeTransform, type Type } from '@nestjs/common';
import { isObject, type JsonObject } from '../json.js';
import { validDto } from '../validation/read-dto.js';
import { PlainText } from './body-parsers.js';
import { invalid, Problem } from './problem.js';

/** Gives each route its `@Body()` and `@Query()` as the DTO class that it declares, or refuses the call. */
@Injectable()
export class DtoPipe implements PipeTransform {
  transform(value: unknown, { type, metatype }: ArgumentMetadata): unknown {
    // A route that declares no class reads the value itself.
    if (!metatype || metatype === Object) return value;
    if (type === 'body') return validDto(metatype as Type<object>, requireJsonObject(value));
    if (type === 'query') return validDto(metatype as Type<object>, value, { fromText: true });
    return value;
  }
}

/** For a body that is completed from what is stored before it is validated. */
export const JsonBody = (): ParameterDecorator => Body({ transform: requireJsonObject });

function requireJsonObject(body: unknown = {}): JsonObject {
  if (body instanceof URLSearchParams || body instanceof PlainText) {
    throw new Problem(415, 'unsupported_media_type', 'The body must be application/json');
  }
  if (!isObject(body)) throw invalid(['the body must be a JSON object']);
  return body;
}
