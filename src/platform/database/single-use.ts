import { type ObjectLiteral, Repository } from 'typeorm';
import { addSeconds } from '../clock.js';
import { sha256Bytes } from '../secrets.js';
import { batchTable, winners } from './batch-sql.js';
import { Batcher } from './batcher.js';
import { WITH_SHORT_LOCK_WAIT } from './locks.js';

/** Only a hash, so it outlasts whoever used it, and goes on stopping a replay if they are created again. */
export interface UseRow {
  digest: Buffer;
  keep_until: Date;
}

/** A row that may be inserted only by the first use of something. */
export interface Insertion<Row extends ObjectLiteral = ObjectLiteral> {
  into: Repository<Row>;
  row: Row;
}

type Use = UseRow & { row: ObjectLiteral };
type Table = Insertion['into'];

/** An instance whose clock is behind the sweeper's must still find the row. */
const GRACE_SECONDS = 60;

const keyOf = ({ digest }: Pick<UseRow, 'digest'>) => digest.toString('hex');

/** A table of things that may be used once. */
export class SingleUse {
  private readonly batchers = new Map<Table | undefined, Batcher<Use, boolean>>();

  constructor(private readonly table: Repository<UseRow>) {}

  /**
   * One atomic insert: true for the first use alone, on whichever instance. `until` is the last time it could be
   * presented. An `insertion` is made by the same statement, so both are committed or neither is.
   */
  use(name: string[], until: Date, insertion?: Insertion): Promise<boolean> {
    const use = { digest: sha256Bytes(JSON.stringify(name)), keep_until: addSeconds(until, GRACE_SECONDS) };
    const into = insertion?.into;
    const batcher =
      this.batchers.get(into) ??
      new Batcher((uses: Use[]) => winners(uses, keyOf, (distinct) => this.insertNew(distinct, into)));
    this.batchers.set(into, batcher);
    return batcher.add({ ...use, row: insertion?.row ?? {} });
  }

  private insertNew(uses: Use[], into?: Table): Promise<Pick<UseRow, 'digest'>[]> {
    const { columns, table, values } = batchTable<UseRow>(this.table, uses);
    const firstUses = `INSERT INTO ${this.table.metadata.tableName} (${columns}) SELECT ${columns} FROM ${table} WHERE ${WITH_SHORT_LOCK_WAIT}
      ON CONFLICT DO NOTHING RETURNING digest`;
    if (!into) return this.table.query(firstUses, values);

    const rows = batchTable(
      into,
      uses.map(({ row }) => row),
      { values },
    );
    return this.table.query(
      `WITH first_uses AS (${firstUses}), their_rows AS (
         INSERT INTO ${into.metadata.tableName} (${rows.columns}) SELECT ${rows.columns} FROM ${rows.table}
         WHERE place = ANY (ARRAY (SELECT place FROM ${table} WHERE digest = ANY (ARRAY (TABLE first_uses))))
       )
       TABLE first_uses`,
      [...values, ...rows.values],
    );
  }
}
