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
  required?: boolean;
  check?: Check;
  nested?: { type: DocumentClass; shape: Shape };
}

const fields = new WeakMap<object, Map<string, Field>>();

/** A document's fields, those that it inherits first. */
export function fieldsOf(document: object): ReadonlyMap<string, Field> {
  const prototype = Object.getPrototypeOf(document) as object | null;
  return prototype ? (fields.get(prototype) ?? fieldsOf(prototype)) : new Map();
}

const describing =
  (field: Field): PropertyDecorator =>
  (prototype, key) => {
    const known = fields.get(prototype) ?? new Map(fieldsOf(prototype));
    fields.set(prototype, known.set(String(key), { ...known.get(String(key)), ...field }));
  };

export const Required = (): PropertyDecorator => describing({ required: true });

export const Is = (check: Check): PropertyDecorator => describing({ check });

export const Nested = (type: DocumentClass, shape: Shape = 'one'): PropertyDecorator =>
  describing({ nested: { type, shape } });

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
  const known = fieldsOf(document);
  for (const key of Object.keys(input))
    if (!known.has(key)) faults.push(`${path}${step(key)} is not a known key`);
  for (const [key, field] of known) {
    const value = input[key] ?? null;
    if (value !== null)
      Reflect.set(document, key, readField(field, value, `${path}.${key}`, options, faults));
    else if (field.required) faults.push(`${path}.${key} is required`);
  }
  if (faults.length === faultsBefore && !options.trusted) {
    for (const complaint of document.conflicts?.() ?? []) faults.push(`${path}.${complaint}`);
  }
  return document;
}

function readField(
  field: Field,
  value: unknown,
  path: string,
  options: ReadOptions,
  faults: string[],
): unknown {
  const { check, nested } = field;
  if (!nested) {
    const typed =
      options.fromText && check?.fromText && typeof value === 'string' ? check.fromText(value.trim()) : value;
    if (check && !options.trusted) for (const complaint of check(typed)) faults.push(path + complaint);
    return typed;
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
