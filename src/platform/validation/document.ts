import { IsDefined, ValidateBy, validateSync } from 'class-validator';
import { isObject } from '../json.js';
import { type Check, step } from './checks.js';

/**
 * A document is a class: its fields are the keys it allows, their initial values are the defaults, and
 * their decorators say what is valid. `conflicts` holds the rules that span fields; it runs only on a
 * document whose fields are each valid, and returns complaints that begin with a field's name.
 */
export type DocumentClass<T extends object = object> = new () => T & { conflicts?(): string[] };

type Shape = 'one' | 'list' | 'map';
interface Field {
  check?: Check;
  nested?: { type: DocumentClass; shape: Shape };
}

const fields = new WeakMap<object, Map<string | symbol, Field>>();

function describe(prototype: object, key: string | symbol, field: Field): void {
  fields.set(prototype, (fields.get(prototype) ?? new Map<string | symbol, Field>()).set(key, field));
}

export function fieldOf(document: object, key: string): Field | undefined {
  const prototype = Object.getPrototypeOf(document) as object | null;
  return prototype ? (fields.get(prototype)?.get(key) ?? fieldOf(prototype, key)) : undefined;
}

export const Required = (): PropertyDecorator => IsDefined({ message: ' is required' });

export const Is =
  (check: Check): PropertyDecorator =>
  (prototype, key) => {
    describe(prototype, key, { check });
    const validator = {
      validate: (value: unknown) => check(value).length === 0,
      defaultMessage: (context?: { value: unknown }) => check(context?.value).join('\n'),
    };
    ValidateBy({ name: 'check', validator })(prototype, key);
  };

export const Nested =
  (type: DocumentClass, shape: Shape = 'one'): PropertyDecorator =>
  (prototype, key) =>
    describe(prototype, key, { nested: { type, shape } });

export interface ReadOptions {
  /** Where the document stands in a larger one. */
  path?: string;
  /** Take "30" and "true" where a number or a flag is due. */
  fromText?: boolean;
  /** Only fill in the defaults: the document was checked when it was stored, by that release's rules. */
  trusted?: boolean;
}

/** Reads a document and finds every fault in it, each with its path. A null stands for an absent value. */
export function readDocument<T extends object>(
  type: DocumentClass<T>,
  input: unknown,
  options: ReadOptions = {},
): { document: T; faults: string[] } {
  const faults: string[] = [];
  const document = read(type, input, options.path ?? '', options, faults);
  return { document, faults: faults.map((fault) => fault.replace(/^\./, '').replace(/^ /, 'the document ')) };
}

function read<T extends object>(
  type: DocumentClass<T>,
  input: unknown,
  path: string,
  options: ReadOptions,
  faults: string[],
): T {
  const document = new type();
  if (!isObject(input)) {
    faults.push(`${path} must be an object`);
    return document;
  }
  const faultsBefore = faults.length;
  for (const [key, value] of Object.entries(input)) {
    const field = fieldOf(document, key);
    if (!field) faults.push(`${path}${step(key)} is not a known key`);
    else if (value !== null)
      Reflect.set(document, key, readField(field, value, path + step(key), options, faults));
  }
  if (options.trusted) return document;

  for (const { property, constraints = {} } of validateSync(document, VALIDATOR_OPTIONS)) {
    const complaints = Object.values(constraints).flatMap((message) => message.split('\n'));
    for (const complaint of complaints) faults.push(`${path}.${property}${complaint}`);
  }
  if (faults.length === faultsBefore) {
    for (const complaint of document.conflicts?.() ?? []) faults.push(`${path}.${complaint}`);
  }
  return document;
}

const VALIDATOR_OPTIONS = { skipMissingProperties: true, forbidUnknownValues: false };

function readField(
  field: Field,
  value: unknown,
  path: string,
  options: ReadOptions,
  faults: string[],
): unknown {
  const { check, nested } = field;
  if (!nested) {
    return options.fromText && check?.fromText && typeof value === 'string'
      ? check.fromText(value.trim())
      : value;
  }
  const child = (input: unknown, at: string) => read(nested.type, input, path + at, options, faults);
  if (nested.shape === 'one') return child(value, '');
  if (nested.shape === 'list' && Array.isArray(value)) {
    return value.map((item, index) => child(item, `[${index}]`));
  }
  if (nested.shape === 'map' && isObject(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, child(item ?? {}, step(key))]),
    );
  }
  faults.push(`${path} must be ${nested.shape === 'list' ? 'a list' : 'an object'}`);
  return undefined;
}

/** Complaints about the items of a list that repeat an earlier item's key. */
export function repeats<T>(list: string, items: T[], key: string, valueOf: (item: T) => string): string[] {
  const firstSeen = new Map<string, number>();
  return items.flatMap((item, index) => {
    const first = firstSeen.get(valueOf(item));
    if (first !== undefined) return [`${list}[${index}].${key} repeats ${list}[${first}].${key}`];
    firstSeen.set(valueOf(item), index);
    return [];
  });
}
