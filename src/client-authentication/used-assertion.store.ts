import { Injectable } from '@nestjs/common';
import { addSeconds } from '../platform/clock.js';
import { Database } from '../platform/database/database.js';
import { Sweeper } from '../platform/database/sweeper.js';
import { sha256 } from '../platform/secrets.js';
import type { AssertionId } from './assertion-rules.js';

/** An instance whose clock is behind the sweeper's must still find the row. */
const GRACE_SECONDS = 60;

@Injectable()
export class UsedAssertionStore {
  constructor(
    private readonly database: Database,
    sweeper: Sweeper,
  ) {
    sweeper.addTable('used_assertions', 'keep_until');
  }

  /** One atomic insert: true for the first use alone, on whichever instance. */
  async use(realmId: string, clientId: string, { jti, until }: AssertionId): Promise<boolean> {
    const inserted = await this.database.query(
      'INSERT INTO used_assertions (digest, keep_until) VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING 1',
      [sha256(JSON.stringify([realmId, clientId, jti])), addSeconds(until, GRACE_SECONDS)],
    );
    return inserted.length > 0;
  }
}
