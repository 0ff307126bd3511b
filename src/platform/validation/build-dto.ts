import type { Type } from '@nestjs/common';
import { getMetadataStorage, IS_BOOLEAN, IS_IN, IS_INT, type MetadataStorage } from 'class-validator';
import { isObject, type Json, type JsonObject } from '../json.js';
import { Dictionary, type Nesting, getNesting } from './nested.js';

// class-transformer usually does this job, but it throws on an object with a member named `constructor`, which a
// caller may put in any free-form object. So nothing here looks inside a field that is not a nested DTO.

export interface BuildOptions {
  /** Take "30" and "true" where a number or a flag is due, for sources that have only text. */
  fromText?: boolean;
}

export type Constraint = ReturnType<MetadataStorage['getTargetValidationMetadatas']>[number];

export interface Field {
  constraints: Constraint[];
  nesting?: Nesting;
  isEmpty?: IsEmpty;
}

type IsEmpty = (value: Json, owner: JsonObject) => boolean;

const EMPTY = Symbol('empty');

/** For a member that has no value, many serializers write an empty one. This field reads that as absent. */
export const EmptyIsAbsent = (isEmpty: IsEmpty = (value) => value === ''): PropertyDecorator =>
  Reflect.metadata(EMPTY, isEmpty);

const fieldsByType = new Map<Type<object>, ReadonlyMap<string, Field>>();
/** For each DTO, the keys of its input that the class has no field for. */
export const unknownKeys = new WeakMap<object, string[]>();

/** Makes an instance of a DTO class from JSON, without judging it. A null or absent value leaves the field's default. */
export function buildDto<T extends object>(type: Type<T>, input: JsonObject, options: BuildOptions = {}): T {
  const dto = new type();
  const fields = getFields(type);
  const unknown: string[] = [];
  for (const [key, value] of Object.entries(input)) {
    const field = fields.get(key);
    if (!field) unknown.push(key);
    else if (value !== null && !field.isEmpty?.(value, input))
      Reflect.set(dto, key, buildField(field, value, options));
  }
  if (unknown.length > 0) unknownKeys.set(dto, unknown);
  return dto;
}

/** A class's fields in the order written, each with its decorators. */
export function getFields(type: Type<object>): ReadonlyMap<string, Field> {
  let fields = fieldsByType.get(type);
  if (!fields) {
    const all = getMetadataStorage().getTargetValidationMetadatas(type, type.name, false, false);
    const describeField = (name: string) => ({
      constraints: all.filter(({ propertyName }) => propertyName === name),
      nesting: getNesting(type, name),
      isEmpty: Reflect.getMetadata(EMPTY, type.prototype as object, name) as IsEmpty | undefined,
    });
    fields = new Map(Object.keys(new type()).map((name) => [name, describeField(name)]));
    fieldsByType.set(type, fields);
  }
  return fields;
}

function buildField({ constraints, nesting }: Field, value: Json, options: BuildOptions): unknown {
  if (!nesting) return options.fromText && typeof value === 'string' ? fromText(constraints, value) : value;

  const child = (input: Json) => (isObject(input) ? buildDto(nesting.type, input, options) : input);
  if (nesting.shape === 'one') return child(value);
  if (nesting.shape === 'one or false')
    return value === false || (options.fromText && parseFlag(value) === false) ? false : child(value);
  if (nesting.shape === 'list') return Array.isArray(value) ? value.map(child) : value;
  return isObject(value)
    ? new Dictionary(Object.entries(value).map(([name, item]) => [name, child(item ?? {})]))
    : value;
}

function fromText(constraints: Constraint[], text: string): unknown {
  const has = (constraint: string) => constraints.some(({ name }) => name === constraint);
  if ((has(IS_INT) || has('isEpochSeconds')) && /^\s*\d+\s*$/.test(text)) return Number(text);
  const allowsFlag = constraints.some(
    ({ name, constraints: given }) => name === IS_IN && (given[0] as unknown[]).includes(true),
  );
  return has(IS_BOOLEAN) || allowsFlag ? (parseFlag(text) ?? text) : text;
}

function parseFlag(text: Json): boolean | undefined {
  if (typeof text !== 'string') return undefined;
  if (/^\s*(true|yes|on|1)\s*$/i.test(text)) return true;
  return /^\s*(false|no|off|0)\s*$/i.test(text) ? false : undefined;
}
