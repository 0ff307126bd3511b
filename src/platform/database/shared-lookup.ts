import { Batcher } from './batcher.js';
import type { Database } from './database.js';

/** Finds rows by a unique key of text columns. Concurrent lookups share one statement. */
export class SharedLookup<Row extends object, Column extends keyof Row & string> {
  private readonly batches: Batcher<Record<Column, string>, Row | undefined>;

  constructor(database: Database, table: string, key: readonly Column[]) {
    const arrays = key.map((_, index) => `$${index + 1}::text[]`);
    const text = `SELECT found.*, n::int FROM unnest(${arrays.join(', ')}) WITH ORDINALITY wanted (${key.join(', ')}, n), LATERAL (
      SELECT * FROM ${table} WHERE ${key.map((column) => `${column} = wanted.${column}`).join(' AND ')} LIMIT 1
    ) found`;
    this.batches = new Batcher(async (keys) => {
      const values = key.map((column) => keys.map((each) => each[column]));
      const rows: Row[] = [];
      for (const { n, ...row } of await database.query<Row & { n: number }>(text, values))
        rows[n - 1] = row as Row;
      return rows;
    });
  }

  find(key: Record<Column, string>): Promise<Row | undefined> {
    return this.batches.add(key);
  }
}
