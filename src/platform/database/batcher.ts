import { isOutage } from './database.js';

const LARGEST_BATCH = 200;

interface Waiting<Item, Result> {
  item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/**
 * Lets concurrent writes share one statement and one commit. A write that finds no batch in progress goes at
 * once, so a quiet service waits for nothing, and every caller is answered only after its commit.
 */
export class Batcher<Item, Result> {
  private waiting: Waiting<Item, Result>[] = [];
  private busy = false;

  /** `run` gives one result for each item, in order. */
  constructor(private readonly run: (items: Item[]) => Promise<Result[]>) {}

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ item, resolve, reject });
      if (!this.busy) void this.drain();
    });
  }

  private async drain(): Promise<void> {
    this.busy = true;
    while (this.waiting.length > 0) {
      // Requests that were read in this turn of the event loop get to join.
      await new Promise(setImmediate);
      const batch = this.waiting.splice(0, LARGEST_BATCH);
      try {
        const results = await this.run(batch.map(({ item }) => item));
        batch.forEach((waiter, index) => waiter.resolve(results[index] as Result));
      } catch (error) {
        // In an outage, those behind would each wait out a timeout of their own.
        for (const waiter of [...batch, ...(isOutage(error) ? this.waiting.splice(0) : [])])
          waiter.reject(error);
      }
    }
    this.busy = false;
  }
}

/** The values of `unnest`: one array for each column. */
export const columnsOf = <Row>(rows: Row[], ...columns: ((row: Row) => unknown)[]): unknown[][] =>
  columns.map((column) => rows.map(column));

/** The first row for each key, in the order of the keys, so that two batches cannot deadlock over the same ones. */
export function distinctBy<Row>(rows: Row[], keyOf: (row: Row) => string): Row[] {
  const first = new Map(rows.toReversed().map((row) => [keyOf(row), row]));
  return [...first].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, row]) => row);
}

/** Runs a conditional write once for each key. A row has won if it is its key's first, and the write returned that key. */
export async function winners<Row>(
  rows: Row[],
  keyOf: (row: Row) => string,
  write: (distinct: Row[]) => Promise<{ key: string }[]>,
): Promise<boolean[]> {
  const won = new Set((await write(distinctBy(rows, keyOf))).map(({ key }) => key));
  return rows.map((row) => won.delete(keyOf(row)));
}
