import type { Type } from '@nestjs/common';
import { validateSync, type ValidationError } from 'class-validator';
import { invalid } from '../http/problem.js';
import { isObject } from '../json.js';
import { buildDto, type BuildOptions, fieldsOf, unknownKeysOf } from './build-dto.js';
import { step } from './complaints.js';
import { complaintsAbout } from './wording.js';

/**
 * A DTO may have rules that span its fields. They run only once each field is valid, and return complaints that begin
 * with a field's name.
 */
interface Dto {
  conflicts?(): string[];
}

export interface ReadOptions extends BuildOptions {
  /** Where the input stands in a larger one. */
  path?: string;
}

/** class-validator's own messages have no paths, and can quote the value. */
const VALIDATION = { dismissDefaultMessages: true };

/** Builds a DTO, has class-validator judge it, and lists every fault in it, each with its path. */
export function readDto<T extends object>(
  type: Type<T>,
  input: unknown,
  options: ReadOptions = {},
): { dto: T; faults: string[] } {
  if (!isObject(input)) return { dto: new type(), faults: ['the document must be an object'] };
  const dto = buildDto(type, input, options);
  const faults = faultsIn(dto, validateSync(dto, VALIDATION), options.path ?? '');
  return { dto, faults: faults.map((fault) => fault.replace(/^\./, '')) };
}

/** For input that came with a call: its faults are a 400. */
export function validDto<T extends object>(type: Type<T>, input: unknown, options?: ReadOptions): T {
  const { dto, faults } = readDto(type, input, options);
  if (faults.length > 0) throw invalid(faults);
  return dto;
}

function faultsIn(dto: Dto, errors: ValidationError[], path: string): string[] {
  let faults = unknownKeysOf(dto).map((key) => `${path}${step(key)} is not a known key`);
  for (const [name, field] of fieldsOf(dto.constructor as Type<object>)) {
    const error = errors.find(({ property }) => property === name);
    const value: unknown = Reflect.get(dto, name);
    if (error?.constraints)
      faults = faults.concat(complaintsAbout(error, field).map((complaint) => `${path}.${name}${complaint}`));
    else if (field.nesting && value)
      faults = faults.concat(nestedFaults(value, error?.children ?? [], `${path}.${name}`));
  }
  return faults.length > 0 ? faults : (dto.conflicts?.() ?? []).map((complaint) => `${path}.${complaint}`);
}

function nestedFaults(
  nested: Dto | Dto[] | Map<string, Dto>,
  errors: ValidationError[],
  path: string,
): string[] {
  if (!(Array.isArray(nested) || nested instanceof Map)) return faultsIn(nested, errors, path);
  const errorsByItem = new Map(errors.map((error) => [error.property, error]));
  return [...nested.entries()].flatMap(([key, item]) => {
    const at = path + (typeof key === 'number' ? `[${key}]` : step(key));
    const error = errorsByItem.get(String(key));
    return error?.constraints ? [`${at} must be an object`] : faultsIn(item, error?.children ?? [], at);
  });
}
