import { Injectable } from '@nestjs/common';
import { addSeconds } from '../platform/clock.js';
import { Batcher, columnsOf, winners } from '../platform/database/batcher.js';
import { Database } from '../platform/database/database.js';
import { Sweeper } from '../platform/database/sweeper.js';
import { sha256 } from '../platform/secrets.js';
import type { AssertionId } from './assertion-rules.js';

/** An instance whose clock is behind the sweeper's must still find the row. */
const GRACE_SECONDS = 60;

interface Use {
  digest: string;
  keep_until: string;
}

@Injectable()
export class UsedAssertionStore {
  private readonly uses = new Batcher((uses: Use[]) => this.insert(uses));

  constructor(
    private readonly database: Database,
    sweeper: Sweeper,
  ) {
    sweeper.addTable('used_assertions', 'keep_until');
  }

  /** One atomic insert: true for the first use alone, on whichever instance. */
  use(realmId: string, clientId: string, { jti, until }: AssertionId): Promise<boolean> {
    const digest = sha256(JSON.stringify([realmId, clientId, jti]), 'hex');
    return this.uses.add({ digest, keep_until: addSeconds(until, GRACE_SECONDS).toISOString() });
  }

  private insert(uses: Use[]): Promise<boolean[]> {
    const text = `INSERT INTO used_assertions (digest, keep_until)
      SELECT decode(digest, 'hex'), keep_until FROM unnest($1::text[], $2::timestamptz[]) use (digest, keep_until)
      ON CONFLICT DO NOTHING RETURNING encode(digest, 'hex') AS key`;
    const digestOf = (use: Use) => use.digest;
    return winners(uses, digestOf, (rows) =>
      this.database.query(
        text,
        columnsOf(rows, digestOf, (use) => use.keep_until),
      ),
    );
  }
}
