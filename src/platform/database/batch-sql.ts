import type { EntityManager, ObjectLiteral, Repository } from 'typeorm';
import { SMALL_DATA_BYTES } from '../current-charge.js';

// The pieces of the hand-written statements that serve a whole batch of callers.

export interface BatchTable {
  /** The names of the columns, joined by commas. */
  columns: string;
  /** For a FROM clause: a table named `batch`, which also numbers its rows from 1 in the column `place`. */
  table: string;
  values: unknown[][];
}

/** Turns rows that have the same columns of one entity into a table for SQL. Each column travels as one array. */
export function batchTable<Row extends ObjectLiteral>(
  { metadata }: Repository<Row>,
  rows: Partial<Row>[],
  /** For a statement's second table: the first, whose parameters come before its own. */
  after?: Pick<BatchTable, 'values'>,
): BatchTable {
  const columns = metadata.columns.filter(({ propertyName }) => propertyName in (rows[0] ?? {}));
  const names = columns.map(({ databaseName }) => databaseName).join(', ');
  const first = (after?.values.length ?? 0) + 1;
  const arrays = columns.map(({ type }, index) => `$${first + index}::${String(type)}[]`).join(', ');
  return {
    columns: names,
    table: `unnest(${arrays}) WITH ORDINALITY AS batch (${names}, place)`,
    values: columns.map(({ propertyName, type }) =>
      rows.map((row) => (type === 'json' ? JSON.stringify(row[propertyName]) : row[propertyName])),
    ),
  };
}

/** Inserts rows that cannot conflict. */
export async function insertBatch<Row extends ObjectLiteral>(
  repository: Repository<Row>,
  rows: Partial<Row>[],
  manager = repository.manager,
): Promise<void> {
  const { columns, table, values } = batchTable(repository, rows);
  await manager.query(
    `INSERT INTO ${repository.metadata.tableName} (${columns}) SELECT ${columns} FROM ${table}`,
    values,
  );
}

interface FindOptions<Column> {
  /** All of them by default. */
  columns?: Column[];
  /** Holds the rows until this transaction ends. */
  lockIn?: EntityManager;
}

/**
 * Finds the row for each of a batch of unique keys, in their order. Without `lockIn` it is for a Batcher: it fails if
 * several keys have large rows, so that each caller reads its own and is charged for it.
 */
export async function findBatch<Row extends ObjectLiteral, Column extends keyof Row & string>(
  repository: Repository<Row>,
  keys: Partial<Row>[],
  { columns, lockIn }: FindOptions<Column> = {},
): Promise<(Pick<Row, Column> | undefined)[]> {
  if (keys.length === 0) return [];
  const { tableName, columns: all } = repository.metadata;
  const names = columns ?? all.map(({ databaseName }) => databaseName);
  const selected = names.map((name) => `found.${name}`).join(', ');
  const matches = Object.keys(keys[0] ?? {})
    .map((column) => `found.${column} = batch.${column}`)
    .join(' AND ');
  const { table, values } = batchTable(repository, keys);
  const from = `${table}, LATERAL (
    SELECT ${selected} FROM ${tableName} found WHERE ${matches} LIMIT 1 ${lockIn ? 'FOR UPDATE' : ''}
  ) found`;
  // Postgres works out `sized` only as far as it is asked for, so it reads no row after the first that is too much.
  const found = await (lockIn ?? repository.manager).query<(Row & { place: string; excess?: boolean })[]>(
    lockIn || keys.length === 1
      ? `SELECT batch.place, ${selected} FROM ${from}`
      : `WITH sized AS (
           SELECT batch.place, ${selected}, row_number() OVER running AS counted,
             sum(octet_length(found::text)) OVER running > ${keys.length * SMALL_DATA_BYTES} AS excess
           FROM ${from} WINDOW running AS (ROWS UNBOUNDED PRECEDING)
         ) SELECT place, excess, ${names.join(', ')} FROM sized LIMIT (SELECT counted FROM sized WHERE excess LIMIT 1)`,
    values,
  );
  const rows = Array<Row | undefined>(keys.length);
  for (const { place, excess, ...row } of found) {
    if (excess) throw new Error('the rows are too large for one batch');
    rows[Number(place) - 1] = row as unknown as Row;
  }
  return rows;
}

/** The first item for each key, in the order of the keys, so that two batches lock the rows that they share in one order. */
export function distinctBy<Item>(items: Item[], keyOf: (item: Item) => string): Item[] {
  const first = new Map(items.toReversed().map((item) => [keyOf(item), item]));
  return [...first].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, item]) => item);
}

/** Runs a conditional write once for each key. A row has won if it is its key's first, and the write returned that key. */
export async function winners<Key, Row extends Key>(
  rows: Row[],
  keyOf: (key: Key) => string,
  write: (distinct: Row[]) => Promise<Key[]>,
): Promise<boolean[]> {
  if (rows.length === 0) return [];
  const won = new Set((await write(distinctBy<Row>(rows, keyOf))).map(keyOf));
  return rows.map((row) => won.delete(keyOf(row)));
}
