import { fieldsOf } from '../src/platform/validation/document.js';

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });

const BUILT_IN = { any: {}, time: { type: 'string', format: 'date-time' } };

function fromType(type) {
  if (type.includes(' | ')) return { anyOf: type.split(' | ').map(fromType) };
  if (type.endsWith('[]')) return { type: 'array', items: fromType(type.slice(0, -2)) };
  if (type.startsWith('=')) return { const: { '=true': true, '=false': false }[type] ?? type.slice(1) };
  return /^[A-Z]/.test(type) ? ref(type) : (BUILT_IN[type] ?? { type });
}

/** Expands the short form of operations.yaml. */
export function fromShortForm({ is, members, example }, all) {
  const examples = example && [example];
  if (is) return { ...fromType(is), examples };
  const flat = (some) =>
    Object.entries(some).flatMap(([name, type]) =>
      name === '...' ? flat(all[type].members) : [[name, type]],
    );
  const entries = flat(members);
  return {
    type: 'object',
    required: entries.map(([name]) => name).filter((name) => !name.endsWith('?')),
    additionalProperties: false,
    properties: Object.fromEntries(entries.map(([name, type]) => [name.replace('?', ''), fromType(type)])),
    examples,
  };
}

/** The schema of a document class, from the very checks that validate it. */
export function fromDocument(type) {
  const defaults = new type();
  const fields = fieldsOf(defaults);
  const keys = Object.keys(defaults);
  return {
    type: 'object',
    required: keys.filter((key) => fields.get(key).required),
    additionalProperties: false,
    properties: Object.fromEntries(keys.map((key) => [key, fromField(key, fields.get(key), defaults[key])])),
  };
}

function fromField(key, { check, nested }, value) {
  if (check) return { ...check.schema, default: value, writeOnly: key.endsWith('_secret') || undefined };
  const schema = fromDocument(nested.type);
  return {
    one: schema,
    list: { type: 'array', items: schema },
    map: { type: 'object', additionalProperties: schema },
  }[nested.shape];
}
