import { isObject, type Json } from './json.js';

/**
 * A text that two values share exactly when they are equal, whatever the order of their members. With it a Set finds
 * equal values in one pass, where comparing every pair would take seconds.
 */
export function canonicalJson(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join()}]`;
  if (isObject(value)) {
    const members = Object.entries(value).map(
      ([name, member]) => `${JSON.stringify(name)}:${canonicalJson(member)}`,
    );
    return `{${members.sort().join()}}`;
  }
  // JSON.stringify would write Infinity, which marks an inexact number, as null.
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}
