// Rules that span fields, for the `conflicts` of DTOs.

export function atMostOne<T extends object>(dto: T, keys: (keyof T & string)[]): string[] {
  const [first, ...others] = keys.filter((key) => dto[key] !== undefined);
  return others.map((key) => `${key} cannot be set together with ${first ?? ''}`);
}

/** Complaints about the items of a list that repeat an earlier item's key. */
export function repeats<T>(list: string, items: T[], key: string, valueOf: (item: T) => string): string[] {
  const firstSeen = new Map<string, number>();
  return items.flatMap((item, index) => {
    const first = firstSeen.get(valueOf(item));
    if (first !== undefined) return [`${list}[${index}].${key} repeats ${list}[${first}].${key}`];
    firstSeen.set(valueOf(item), index);
    return [];
  });
}
