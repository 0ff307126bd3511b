import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readFaultlessJson } from './faultless-json.js';
import { markReferences } from './references.js';
import { readYaml } from './yaml.js';

const environment = { NAME: 'a "quoted": \\ value', OTHER: '${NAME}' };
const read = (text) => readFaultlessJson(markReferences(text), environment);

const pieces = [
  '${NAME}',
  '$${NAME}',
  '${OTHER}',
  '"',
  '\\',
  ':',
  '": "',
  ' ',
  '#',
  '<<',
  '__proto__',
  'é',
  '\n',
];
const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((chosen) => chosen.join(''));
const { value: values } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      texts,
      fc.integer(),
      fc.boolean(),
      fc.constant(null),
      fc.double({ noNaN: true, noDefaultInfinity: true }),
    ),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(texts, tie('value'), { maxKeys: 3 }),
  ),
}));

it('reads JSON just as the YAML parser does', () => {
  fc.assert(
    fc.property(values, fc.constantFrom('', '  ', '\t'), (value, indent) => {
      const text = JSON.stringify({ value }, null, indent);
      const { content, faults } = readYaml('file', markReferences(text), environment);
      expect(faults).toEqual([]);
      expect(JSON.stringify(read(text))).toBe(JSON.stringify(content));
    }),
    { seed: 8259, numRuns: 1000 },
  );
});

it.each([
  ['a repeated key', '{"a": {"b": 1, "b" : 2}}'],
  ['a key that is repeated in another spelling', '{"a": 1, "\\u0061": 2}'],
  ['an unset variable', '{"a": ["${NOPE}"]}'],
  ['a reference outside quotes', '{"a": ${NAME}}'],
  ['YAML', 'a: 1'],
  ['more levels than the stack holds', '['.repeat(100_000) + ']'.repeat(100_000)],
])('leaves %s to the YAML parser', (_, text) => {
  expect(read(text)).toBeUndefined();
});
