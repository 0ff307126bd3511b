/** Follows `$ref` within an OpenAPI document. Members beside it are kept. */
export function resolved(document, node) {
  if (!node?.$ref) return node;
  const { $ref, ...siblings } = node;
  const target = $ref
    .split('/')
    .slice(1)
    .reduce((parent, key) => parent?.[key.replaceAll('~1', '/').replaceAll('~0', '~')], document);
  if (!target) throw new Error(`${$ref} leads nowhere`);
  return { ...resolved(document, target), ...siblings };
}

/**
 * The forms that a schema allows, whatever it is named and however it is composed. Each has `required` and
 * `members` (schemas by step: `.name`, `[]` for items, `.*` for a map's values), and perhaps `types`, `values`,
 * `default` and `writeOnly`.
 */
export function formsOf(document, schema) {
  const { $ref, allOf = [], anyOf, oneOf, nullable, ...own } = schema;
  const parts = [...($ref ? [resolved(document, { $ref })] : []), ...allOf].map((part) => [part]);
  const forms = [...parts, anyOf, oneOf]
    .filter(Boolean)
    .map((choice) => choice.flatMap((each) => formsOf(document, each)))
    .reduce((sofar, choice) => sofar.flatMap((a) => choice.map((b) => both(a, b))), [plainForm(own)]);
  return nullable ? [...forms, plainForm({ type: 'null' })] : forms;
}

const typeOf = (value) => (value === null ? 'null' : typeof value);

function plainForm(schema) {
  const { type, properties = {}, items, additionalProperties, required = [], writeOnly } = schema;
  const values = 'const' in schema ? [schema.const] : schema.enum;
  const members = Object.entries(properties).map(([name, member]) => [`.${name}`, member]);
  if (items) members.push(['[]', items]);
  if (typeof additionalProperties === 'object') members.push(['.*', additionalProperties]);
  // JSON has one kind of number, and generators differ in whether they say integer.
  const types =
    values?.map(typeOf) ?? (type && [type].flat().map((name) => name.replace('integer', 'number')));
  return { types, values, required, writeOnly, default: schema.default, members: new Map(members) };
}

const common = (a, b) => (a && b ? a.filter((item) => b.includes(item)) : (a ?? b));

function both(a, b) {
  const members = new Map(a.members);
  for (const [step, member] of b.members)
    members.set(step, members.has(step) ? { allOf: [members.get(step), member] } : member);
  return {
    types: common(a.types, b.types),
    values: common(a.values, b.values),
    required: [...a.required, ...b.required],
    writeOnly: a.writeOnly ?? b.writeOnly,
    default: a.default === undefined ? b.default : a.default,
    members,
  };
}
