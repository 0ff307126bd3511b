import { Repository } from 'typeorm';
import { addSeconds } from '../clock.js';
import { sha256Bytes } from '../secrets.js';
import { batchTable, winners } from './batch-sql.js';
import { Batcher } from './batcher.js';
import type { Lifecycle } from './lifecycle.js';
import { WITH_SHORT_LOCK_WAIT } from './locks.js';

export interface UseRow {
  digest: Buffer;
  keep_until: Date;
}

/** An instance whose clock is behind the sweeper's must still find the row. */
const GRACE_SECONDS = 60;

const keyOf = ({ digest }: Pick<UseRow, 'digest'>) => digest.toString('hex');

/** A table of things that may be used once. */
export class SingleUse {
  readonly lifecycle: Lifecycle<UseRow>;
  private readonly uses = new Batcher((uses: UseRow[]) =>
    winners(uses, keyOf, (distinct) => this.insertNew(distinct)),
  );

  constructor(private readonly table: Repository<UseRow>) {
    // A row is only a hash, and goes on stopping a replay if its client is created again.
    this.lifecycle = {
      table,
      holds: 'flows',
      expiry: { at: 'keep_until' },
      onSubjectErased: 'keep',
      onClientsRemoved: 'keep',
      onRealmRemoved: 'keep',
    };
  }

  /** One atomic insert: true for the first use alone, on whichever instance. `until` is the last time it could be presented. */
  use(name: string[], until: Date): Promise<boolean> {
    return this.uses.add({
      digest: sha256Bytes(JSON.stringify(name)),
      keep_until: addSeconds(until, GRACE_SECONDS),
    });
  }

  private insertNew(uses: UseRow[]): Promise<Pick<UseRow, 'digest'>[]> {
    const { columns, table, values } = batchTable(this.table, uses);
    return this.table.query(
      `INSERT INTO ${this.table.metadata.tableName} (${columns}) SELECT ${columns} FROM ${table} WHERE ${WITH_SHORT_LOCK_WAIT}
       ON CONFLICT DO NOTHING RETURNING digest`,
      values,
    );
  }
}
