import type { AST } from '@eslint-community/regexpp';
import { LRUCache } from 'lru-cache';

// RE2 reads `.`, `\s`, `\p` and several escapes differently from JavaScript. So no part of a pattern is passed on as it
// was written: each character and each set is spelt out as the code points that JavaScript takes it for.

type Range = [first: number, last: number];

const LAST_CODE_POINT = 0x10ffff;

/** The pattern needs something that RE2 lacks, or that it would judge differently. */
export class BeyondRe2 extends Error {}

/** Writes a sequence from a JavaScript pattern with the `u` flag in RE2's syntax. */
export const re2Sequence = (elements: AST.Element[]): string => elements.map(re2Element).join('');

export const re2Choice = (alternatives: AST.Alternative[]): string =>
  `(?:${alternatives.map(({ elements }) => re2Sequence(elements)).join('|')})`;

function re2Element(node: AST.Element): string {
  switch (node.type) {
    case 'Character':
    case 'CharacterSet':
    case 'CharacterClass':
      return re2Class(listRanges(node));
    case 'Group':
    case 'CapturingGroup':
      if (node.type === 'Group' && node.modifiers) break;
      return re2Choice(node.alternatives);
    case 'Quantifier':
      return `(?:${re2Element(node.element)}){${node.min},${node.max === Infinity ? '' : node.max}}`;
    case 'Assertion':
      if (node.kind === 'start') return '\\A';
      if (node.kind === 'end') return '\\z';
      // Not \B, which V8 also finds between the halves of a surrogate pair.
      if (node.kind === 'word' && !node.negate) return '\\b';
      break;
    default:
  }
  throw new BeyondRe2();
}

function re2Class(ranges: Range[]): string {
  // RE2 searches for a literal by code units, and so would find a lone surrogate inside a pair.
  if (ranges.some(([first, last]) => first >= 0xd800 && last <= 0xdfff)) throw new BeyondRe2();
  const spelt = (range: Range) => range.map((point) => `\\x{${point.toString(16)}}`).join('-');
  return ranges.length > 0 ? `[${ranges.map(spelt).join('')}]` : `[^${spelt([0, LAST_CODE_POINT])}]`;
}

function listRanges(node: AST.CharacterClassElement | AST.CharacterClass | AST.CharacterSet): Range[] {
  switch (node.type) {
    case 'Character':
      return [[node.value, node.value]];
    case 'CharacterClassRange':
      return [[node.min.value, node.max.value]];
    case 'CharacterSet':
      return namedSets.memo(node.raw);
    case 'CharacterClass': {
      const ranges = node.elements.flatMap(listRanges);
      return node.negate ? invertRanges(ranges) : ranges;
    }
    default:
      throw new BeyondRe2();
  }
}

function invertRanges(ranges: Range[]): Range[] {
  const gaps: Range[] = [];
  let next = 0;
  for (const [first, last] of ranges.toSorted(([a], [b]) => a - b)) {
    if (first > next) gaps.push([next, first - 1]);
    next = Math.max(next, last + 1);
  }
  return next > LAST_CODE_POINT ? gaps : [...gaps, [next, LAST_CODE_POINT]];
}

/** Asks JavaScript about every code point, so that a set such as `\p{L}` follows this Node's version of Unicode. */
const namedSets = new LRUCache<string, Range[]>({
  max: 200,
  memoMethod(set) {
    const member = new RegExp(set, 'u');
    const ranges: Range[] = [];
    for (let point = 0; point <= LAST_CODE_POINT; point++) {
      if (!member.test(String.fromCodePoint(point))) continue;
      const latest = ranges.at(-1);
      if (latest?.[1] === point - 1) latest[1] = point;
      else ranges.push([point, point]);
    }
    return ranges;
  },
});
