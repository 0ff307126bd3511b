import type { QueryRunner } from 'typeorm';

const ROWS_AT_ONCE = 200;
const REPORT_EVERY_MS = 5000;

/** The rows of a query, a few at a time. `name` is that of the cursor. */
export async function* batchesOf<Row>(
  runner: QueryRunner,
  name: string,
  query: string,
  values?: unknown[],
): AsyncGenerator<Row[]> {
  await runner.query(`DECLARE ${name} NO SCROLL CURSOR FOR ${query}`, values);
  for (let more = true; more;) {
    const rows = await runner.manager.query<Row[]>(`FETCH ${ROWS_AT_ONCE} FROM ${name}`);
    more = rows.length === ROWS_AT_ONCE;
    if (rows.length > 0) yield rows;
  }
  await runner.query(`CLOSE ${name}`);
}

/** The same for a query that goes through `rows`, such as a table. It reports how far it has got. */
export async function* reportedBatchesOf<Row>(
  runner: QueryRunner,
  rows: string,
  query: string,
): AsyncGenerator<Row[]> {
  const { onProgress } = runner.data as { onProgress?: (text: string) => void };
  const [{ total }] = await runner.manager.query<[{ total: number }]>(
    `SELECT count(*)::int AS total FROM ${rows}`,
  );
  let [done, reportedAt] = [0, -Infinity];
  for await (const batch of batchesOf<Row>(runner, 'converting', query)) {
    yield batch;
    done += batch.length;
    if (done < total && performance.now() - reportedAt < REPORT_EVERY_MS) continue;
    onProgress?.(`Converted ${done} of ${total} ${rows.replace(/ .*/, '')}`);
    reportedAt = performance.now();
  }
}

/** Rows as a table named `batch`, for a FROM clause. `types` gives the SQL type of each column. */
export function asTable<Row>(
  rows: Row[],
  types: { [Column in keyof Row]: string },
): [table: string, values: unknown[], columns: string] {
  const columns = Object.keys(types) as (keyof Row & string)[];
  const arrays = columns.map((column, index) => `$${index + 1}::${types[column]}[]`);
  return [
    `unnest(${arrays.join(', ')}) AS batch (${columns.join(', ')})`,
    columns.map((column) =>
      rows.map((row) => (types[column] === 'json' ? JSON.stringify(row[column]) : row[column])),
    ),
    columns.join(', '),
  ];
}
