import type { FuncKeywordDefinition, SchemaValidateFunction } from 'ajv';
import { canonicalJson } from '../../platform/canonical-json.js';
import type { Json } from '../../platform/json.js';

const validate: SchemaValidateFunction = (required: boolean, items: Json[]) => {
  if (!required) return true;
  const firstSeen = new Map<string, number>();
  for (const [index, item] of items.entries()) {
    const text = canonicalJson(item);
    const first = firstSeen.get(text);
    if (first !== undefined) {
      const message = `must NOT have duplicate items (items ${first} and ${index} compared equal)`;
      validate.errors = [{ keyword: 'uniqueItems', message }];
      return false;
    }
    firstSeen.set(text, index);
  }
  return true;
};

/** Stands in for Ajv's own `uniqueItems`, which compares every item with every other. */
export const UNIQUE_ITEMS: FuncKeywordDefinition = {
  keyword: 'uniqueItems',
  type: 'array',
  schemaType: 'boolean',
  validate,
};
