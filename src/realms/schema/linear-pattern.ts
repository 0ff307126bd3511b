import { type AST, RegExpParser, RegExpSyntaxError } from '@eslint-community/regexpp';
import { RE2JS, RE2JSException } from 're2js';
import { BeyondRe2, re2Choice, re2Sequence } from './re2-syntax.js';

export interface Pattern {
  test(text: string): boolean;
  /** Ajv tells patterns apart by this. */
  toString(): string;
}

/**
 * A pattern with JavaScript's verdicts, in time that is in line with the text. There is none for a pattern with a
 * backreference, a lookbehind, a lookahead anywhere but after the opening `^`, or counts that make it too long.
 */
export function linearPattern(source: string): Pattern | undefined {
  try {
    const { alternatives } = new RegExpParser().parsePattern(source, 0, source.length, { unicode: true });
    const choices = alternatives.map(({ elements }) => compileConditions(elements));
    return {
      test: (text) => choices.some((conditions) => conditions.every((holds) => holds(text))),
      toString: () => `/${source}/u`,
    };
  } catch (error) {
    if ([BeyondRe2, RE2JSException, RegExpSyntaxError].some((type) => error instanceof type))
      return undefined;
    throw error;
  }
}

/** RE2 spells out each count, and its time for a character grows with the result. Past this it is slow on honest text. */
const LONGEST_PROGRAM = 256;

type Condition = (text: string) => boolean;

/** RE2 has no lookahead, but `^(?=a)(?!b)c` says the same as three patterns: `^a`, not `^b`, and `^c`. */
function compileConditions(elements: AST.Element[]): Condition[] {
  const [first, second, ...rest] = elements;
  const anchored = first?.type === 'Assertion' && first.kind === 'start';
  if (!anchored || second?.type !== 'Assertion' || second.kind !== 'lookahead')
    return [matcher(re2Sequence(elements))];

  const ahead = matcher(`\\A${re2Choice(second.alternatives)}`);
  return [(text) => ahead(text) !== second.negate, ...compileConditions([first, ...rest])];
}

function matcher(re2Source: string): Condition {
  let compiled = RE2JS.compile(re2Source);
  if (compiled.programSize() > LONGEST_PROGRAM) throw new BeyondRe2();
  let unfinished = false;
  return (text) => {
    // RE2 builds its automaton as it matches. One that the time limit stopped halfway cannot be trusted.
    if (unfinished) compiled = RE2JS.compile(re2Source);
    unfinished = true;
    const matches = compiled.test(text);
    unfinished = false;
    return matches;
  };
}
