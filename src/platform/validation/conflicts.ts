import { Fault, formatPath } from './fault.js';

// Checks that span fields, for the `conflicts` of DTOs.

export const faultIf = (isWrong: unknown, ...fault: ConstructorParameters<typeof Fault>): Fault[] =>
  isWrong ? [new Fault(...fault)] : [];

export function atMostOne<T extends object>(dto: T, keys: (keyof T & string)[]): Fault[] {
  const [first, ...others] = keys.filter((key) => dto[key] !== undefined);
  return others.map((key) => new Fault(key, `cannot be set together with ${first ?? ''}`));
}

/** Finds the items of a list that repeat an earlier item's key. */
export function repeats<T>(list: string, items: T[], key: keyof T & string): Fault[] {
  const firstSeen = new Map<unknown, number>();
  return items.flatMap((item, index) => {
    const first = firstSeen.get(item[key]);
    if (first !== undefined)
      return new Fault([list, index, key], `repeats ${formatPath([list, first, key])}`);
    firstSeen.set(item[key], index);
    return [];
  });
}
