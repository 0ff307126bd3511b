const SLICE = 100;

/** Like `Promise.all` over a map, but with a hundred in progress at a time, so that a long list takes little memory. */
export async function mapInSlices<Item, Result>(
  items: Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let start = 0; start < items.length; start += SLICE)
    results.push(...(await Promise.all(items.slice(start, start + SLICE).map(work))));
  return results;
}
