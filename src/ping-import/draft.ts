import type { Path } from '../platform/validation/fault.js';

/** A document in the making: JSON in which a member may be undefined, and a text may hold variables. */
export type DraftValue = string | number | boolean | undefined | DraftValue[] | Draft;
export interface Draft {
  [key: string]: DraftValue;
}

/** A copy in which `change` has had its say about every value, outer ones first. What it makes undefined is gone. */
export function rewrite(draft: Draft, change: (value: DraftValue, path: Path) => DraftValue): Draft {
  const visit = (given: DraftValue, path: Path): DraftValue => {
    const value = given === undefined ? undefined : change(given, path);
    if (typeof value !== 'object') return value;
    if (!Array.isArray(value)) return members(value, path);
    return value.map((item, index) => visit(item, [...path, index])).filter((item) => item !== undefined);
  };
  const members = (object: Draft, path: Path): Draft =>
    Object.fromEntries(
      Object.entries(object)
        .map(([key, member]) => [key, visit(member, [...path, key])] as const)
        .filter(([, member]) => member !== undefined),
    );
  return members(draft, []);
}

/** Every text in a draft, with its path. The keys of an object count as one text, at the path of the object. */
export function listTexts(draft: Draft): [text: string, path: Path][] {
  const texts: [string, Path][] = [];
  rewrite(draft, (value, path) => {
    if (typeof value === 'string') texts.push([value, path]);
    else if (typeof value === 'object') texts.push([Object.keys(value).join(' '), path]);
    return value;
  });
  return texts;
}

/** For a section that is left out when it would be empty. */
export const ifFilled = (section: Draft = {}): Draft | undefined =>
  Object.values(section).some((member) => member !== undefined) ? section : undefined;

/** For a flag that is left out when it has its default, false. */
export const ifOn = (flag?: boolean | string): true | string | undefined =>
  flag === false ? undefined : flag;
