import type { Type } from '@nestjs/common';
import { validateSync } from 'class-validator';
import { invalid } from '../http/problem.js';
import { isObject } from '../json.js';
import { buildDto, type BuildOptions, getFields, unknownKeys } from './build-dto.js';
import { wrong } from './checks.js';
import { Fault, under } from './fault.js';
import type { Nesting } from './nested.js';
import { explainError } from './wording.js';

/** A DTO may have checks that span its fields. They run only once each field is valid. */
interface Dto {
  conflicts?(): Fault[];
}

export interface ReadOptions extends BuildOptions {
  /** The key that the input has in a larger one. */
  path?: string;
}

/** Builds a DTO, has class-validator judge it, and lists every fault in it. */
export function readDto<T extends object>(
  type: Type<T>,
  input: unknown,
  options: ReadOptions = {},
): { dto: T; faults: Fault[] } {
  if (!isObject(input)) return { dto: new type(), faults: wrong('the document must be an object') };
  const dto = buildDto(type, input, options);
  return { dto, faults: under(options.path ?? [], checkDto(type, dto)) };
}

/** For input that came with a call: its faults are a 400. */
export function validDto<T extends object>(type: Type<T>, input: unknown, options?: ReadOptions): T {
  const { dto, faults } = readDto(type, input, options);
  if (faults.length > 0) throw invalid(faults);
  return dto;
}

function checkDto(type: Type<Dto>, dto: unknown): Fault[] {
  if (!(dto instanceof type)) return wrong('must be an object');
  const errors = validateSync(dto);
  let faults = (unknownKeys.get(dto) ?? []).map((key) => new Fault(key, 'is not a known key'));
  for (const [name, { constraints, nesting }] of getFields(type)) {
    const error = errors.find(({ property }) => property === name);
    if (error) faults = faults.concat(under(name, explainError(error, constraints)));
    else if (nesting) faults = faults.concat(under(name, checkNested(nesting, Reflect.get(dto, name))));
  }
  return faults.length > 0 ? faults : (dto.conflicts?.() ?? []);
}

function checkNested({ type, shape }: Nesting, value: unknown): Fault[] {
  if (value === undefined || (shape === 'one or false' && value === false)) return [];
  if (shape === 'one' || shape === 'one or false') return checkDto(type, value);
  if (shape === 'map' && !(value instanceof Map)) return wrong('must be an object');
  const items = value as unknown[] | Map<string, unknown>;
  return [...items.entries()].flatMap(([key, item]) => under([key], checkDto(type, item)));
}
