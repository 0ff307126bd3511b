import fc from 'fast-check';
import { expect, it } from 'vitest';
import { linearPattern } from './linear-pattern.js';

const ATOMS =
  String.raw`a b é 😀 . \s \S \d \w \W \p{L} \P{Lu} \p{Script=Greek} \u00e9 \u{1F600} \uD83D\uDE00 \x41 \cJ \0
  \n \. \/ [^] [] [\b] [a-c] [^a\s] [^\S\n] [\d-] [[:a] [\0-\uFFFF]`.split(/\s+/);
const CHARACTERS = [...'aabcA1_ .-/:[éΩ😀\n\r\t\v\b\0\u00A0\u2028\uFEFF\u017F', '\uD83D', '\uDE00'];

const { choice } = fc.letrec((tie) => ({
  atom: fc.oneof(
    { maxDepth: 2 },
    { arbitrary: fc.constantFrom(...ATOMS), weight: 4 },
    { arbitrary: tie('choice').map((inner) => `(${inner})`), weight: 1 },
  ),
  term: fc.oneof(
    { arbitrary: fc.constantFrom('^', '$', '\\b'), weight: 1 },
    {
      arbitrary: fc
        .tuple(tie('atom'), fc.constantFrom('', '', '*', '+?', '?', '{2}', '{0,2}'))
        .map((parts) => parts.join('')),
      weight: 6,
    },
  ),
  choice: fc
    .array(fc.array(tie('term'), { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 2 })
    .map((alternatives) => alternatives.map((terms) => terms.join('')).join('|')),
}));
const patterns = fc.oneof(
  choice,
  choice.map((inner) => `^(?:${inner})$`),
  fc.tuple(choice, choice, choice).map(([a, b, c]) => `^(?=${a})(?!${b})${c}`),
);
const texts = fc.array(fc.string({ unit: fc.constantFrom(...CHARACTERS), maxLength: 5 }), {
  minLength: 30,
  maxLength: 30,
});

it("gives JavaScript's verdicts", () => {
  fc.assert(
    fc.property(patterns, texts, (source, samples) => {
      const [ours, native] = [linearPattern(source), new RegExp(source, 'u')];
      fc.pre(ours !== undefined);
      expect(samples.map((text) => ours.test(text))).toEqual(samples.map((text) => native.test(text)));
    }),
    { seed: 1, numRuns: 400 },
  );
});

it.each([
  String.raw`(a)\1`,
  '(?<=a)b',
  'a(?=b)',
  'a{1,200}',
  'a{1001}',
  '(a{50}){50}',
  String.raw`\B`,
  String.raw`\uD83D`,
])('leaves %s to JavaScript', (source) => expect(linearPattern(source)).toBeUndefined());
