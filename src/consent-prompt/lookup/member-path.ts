import { isIdentifier } from '../../platform/identifier.js';
import { isObject, type Json, type JsonObject, own } from '../../platform/json.js';

// A path such as `access.accounts`, which says where in a detail a choice is written.

const DEEPEST = 8;
/** Nothing here follows them, but a server that merges the returned details into an object of its own might. */
const PROTOTYPE_NAMES = ['__proto__', 'constructor', 'prototype'];

export function isMemberPath(path: string): boolean {
  const names = path.split('.');
  return (
    isIdentifier(path) &&
    names.length <= DEEPEST &&
    names[0] !== 'type' &&
    names.every((name) => name !== '' && !PROTOTYPE_NAMES.includes(name))
  );
}

export const overlap = (a: string, b: string): boolean =>
  `${a}.`.startsWith(`${b}.`) || `${b}.`.startsWith(`${a}.`);

export function valueAt(object: JsonObject, path: string): Json | undefined {
  return path
    .split('.')
    .reduce<Json | undefined>((value, name) => (isObject(value) ? own(value, name) : undefined), object);
}

export function canWriteAt(object: JsonObject, path: string): boolean {
  const names = path.split('.');
  const above = names.slice(1).map((_, depth) => valueAt(object, names.slice(0, depth + 1).join('.')) ?? {});
  return above.every(isObject);
}

/** A copy, with the value at the path and any objects that were missing above it. */
export function withValueAt<T extends JsonObject>(object: T, path: string, value: Json): T {
  const [name = '', ...rest] = path.split('.');
  const inner = own(object, name);
  return {
    ...object,
    [name]: rest.length === 0 ? value : withValueAt(isObject(inner) ? inner : {}, rest.join('.'), value),
  };
}
