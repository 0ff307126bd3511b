import { step } from '../platform/validation/complaints.js';

/** A document in the making: JSON in which a member may be undefined, and a text may hold variables. */
export type DraftValue = string | number | boolean | undefined | DraftValue[] | Draft;
export interface Draft {
  [key: string]: DraftValue;
}

/**
 * A copy in which `change` has had its say about every value, outer ones first. What it makes undefined is gone.
 * Paths are written as in the validators' faults.
 */
export function rewrite(draft: Draft, change: (value: DraftValue, path: string) => DraftValue): Draft {
  const visit = (given: DraftValue, path: string): DraftValue => {
    const value = given === undefined ? undefined : change(given, path);
    if (typeof value !== 'object') return value;
    if (!Array.isArray(value)) return members(value, (key) => path + step(key));
    return value.map((item, index) => visit(item, `${path}[${index}]`)).filter((item) => item !== undefined);
  };
  const members = (object: Draft, toPath: (key: string) => string): Draft =>
    Object.fromEntries(
      Object.entries(object)
        .map(([key, member]) => [key, visit(member, toPath(key))] as const)
        .filter(([, member]) => member !== undefined),
    );
  return members(draft, (key) => key);
}

/** Every text in a draft, with its path. The keys of an object count as one text, at the path of the object. */
export function listTexts(draft: Draft): [text: string, path: string][] {
  const texts: [string, string][] = [];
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
