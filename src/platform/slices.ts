const SLICE = 200;

/** A long list in parts, so that what is made from each, or is in progress for it, takes little memory at once. */
export function* toSlices<Item>(items: Item[]): Generator<Item[]> {
  for (let start = 0; start < items.length; start += SLICE) yield items.slice(start, start + SLICE);
}
