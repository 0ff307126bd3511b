import { type ObjectLiteral, Repository } from 'typeorm';
import { addSeconds } from '../clock.js';
import { sha256Bytes } from '../secrets.js';
import { type BatchTable, batchTable, winners } from './batch-sql.js';
import { Batcher } from './batcher.js';
import { WITH_SHORT_LOCK_WAIT } from './locks.js';

export interface UseRow {
  digest: Buffer;
  keep_until: Date;
}

/** A row that may be inserted only by the first use of something. */
export interface Insertion<Row extends ObjectLiteral = ObjectLiteral> {
  into: Repository<Row>;
  row: Row;
}

type UseWithRow = UseRow & Pick<Insertion, 'row'>;

/** An instance whose clock is behind the sweeper's must still find the row. */
const GRACE_SECONDS = 60;

const keyOf = ({ digest }: Pick<UseRow, 'digest'>) => digest.toString('hex');

/** A table of things that may be used once. */
export class SingleUse {
  private readonly uses = new Batcher((uses: UseRow[]) =>
    winners(uses, keyOf, (distinct) => this.insertNew(distinct)),
  );
  private readonly usesByTable = new Map<Insertion['into'], Batcher<UseWithRow, boolean>>();

  constructor(private readonly table: Repository<UseRow>) {}

  /**
   * One atomic insert: true for the first use alone, on whichever instance. `until` is the last time it could be
   * presented. An `insertion` is made by the same statement, so both are committed or neither is.
   */
  use(name: string[], until: Date, insertion?: Insertion): Promise<boolean> {
    const use = { digest: sha256Bytes(JSON.stringify(name)), keep_until: addSeconds(until, GRACE_SECONDS) };
    return insertion ? this.usesFor(insertion.into).add({ ...use, row: insertion.row }) : this.uses.add(use);
  }

  private usesFor(into: Insertion['into']): Batcher<UseWithRow, boolean> {
    let batcher = this.usesByTable.get(into);
    if (!batcher) {
      batcher = new Batcher((uses) =>
        winners(uses, keyOf, (distinct) => this.insertNewWithRows(distinct, into)),
      );
      this.usesByTable.set(into, batcher);
    }
    return batcher;
  }

  private insertNew(uses: UseRow[]): Promise<Pick<UseRow, 'digest'>[]> {
    const batch = batchTable(this.table, uses);
    return this.table.query(this.insertingNew(batch), batch.values);
  }

  private insertNewWithRows(uses: UseWithRow[], into: Insertion['into']): Promise<Pick<UseRow, 'digest'>[]> {
    const ofUses = batchTable<UseRow>(this.table, uses);
    const ofRows = batchTable(
      into,
      uses.map(({ row }) => row),
      ofUses,
    );
    return this.table.query(
      `WITH first_uses AS (${this.insertingNew(ofUses)}), their_rows AS (
         INSERT INTO ${into.metadata.tableName} (${ofRows.columns}) SELECT ${ofRows.columns} FROM ${ofRows.table}
         WHERE place = ANY (ARRAY (SELECT place FROM ${ofUses.table} WHERE digest = ANY (ARRAY (TABLE first_uses))))
       )
       TABLE first_uses`,
      [...ofUses.values, ...ofRows.values],
    );
  }

  private insertingNew({ columns, table }: BatchTable): string {
    return `INSERT INTO ${this.table.metadata.tableName} (${columns}) SELECT ${columns} FROM ${table} WHERE ${WITH_SHORT_LOCK_WAIT}
      ON CONFLICT DO NOTHING RETURNING digest`;
  }
}
