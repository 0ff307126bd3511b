import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { addSeconds } from '../platform/clock.js';
import { batchTable, winners } from '../platform/database/batch-sql.js';
import { Batcher } from '../platform/database/batcher.js';
import { type Lifecycle, OwnsTable } from '../platform/database/lifecycle.js';
import { WITH_SHORT_LOCK_WAIT } from '../platform/database/locks.js';
import { sha256Bytes } from '../platform/secrets.js';
import type { AssertionId } from './assertion-rules.js';
import { UsedAssertionRow } from './used-assertion.entity.js';

/** An instance whose clock is behind the sweeper's must still find the row. */
const GRACE_SECONDS = 60;

const keyOf = ({ digest }: Pick<UsedAssertionRow, 'digest'>) => digest.toString('hex');

@Injectable()
@OwnsTable()
export class UsedAssertionStore {
  readonly lifecycle: Lifecycle<UsedAssertionRow>;
  private readonly uses = new Batcher((uses: UsedAssertionRow[]) =>
    winners(uses, keyOf, (distinct) => this.insertNew(distinct)),
  );

  constructor(@InjectRepository(UsedAssertionRow) private readonly assertions: Repository<UsedAssertionRow>) {
    // A row is only a hash, and goes on stopping a replay if its client is created again.
    this.lifecycle = {
      table: assertions,
      holds: 'flows',
      expiry: { at: 'keep_until' },
      onSubjectErased: 'keep',
      onClientsRemoved: 'keep',
      onRealmRemoved: 'keep',
    };
  }

  /** One atomic insert: true for the first use alone, on whichever instance. */
  use(realmId: string, clientId: string, { jti, until }: AssertionId): Promise<boolean> {
    const digest = sha256Bytes(JSON.stringify([realmId, clientId, jti]));
    return this.uses.add({ digest, keep_until: addSeconds(until, GRACE_SECONDS) });
  }

  private insertNew(uses: UsedAssertionRow[]): Promise<Pick<UsedAssertionRow, 'digest'>[]> {
    const { columns, table, values } = batchTable(this.assertions, uses);
    return this.assertions.query(
      `INSERT INTO used_assertions (${columns}) SELECT ${columns} FROM ${table} WHERE ${WITH_SHORT_LOCK_WAIT}
       ON CONFLICT DO NOTHING RETURNING digest`,
      values,
    );
  }
}
