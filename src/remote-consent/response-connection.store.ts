import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import { addSeconds } from '../platform/clock.js';
import { insertBatch } from '../platform/database/batch-sql.js';
import { type Lifecycle, OwnsTable } from '../platform/database/lifecycle.js';
import type { Answer } from './consent-request.store.js';
import { ResponseConnectionRow } from './response-connection.entity.js';

/** Well over the life of a response, so that an instance whose clock is behind the sweeper's still finds the row. */
const KEPT_SECONDS = 600;

@Injectable()
@OwnsTable()
export class ResponseConnectionStore {
  readonly lifecycle: Lifecycle<ResponseConnectionRow>;

  constructor(
    @InjectRepository(ResponseConnectionRow) private readonly rows: Repository<ResponseConnectionRow>,
  ) {
    // A row names nobody.
    this.lifecycle = {
      table: rows,
      holds: 'flows',
      expiry: { at: 'keep_until' },
      onSubjectErased: 'keep',
      onClientsRemoved: 'keep',
      onRealmRemoved: 'delete',
    };
  }

  /** Each answer has the connection at the same place in `connectionIds`. */
  async add(tx: EntityManager, answers: Answer[], connectionIds: (string | undefined)[]): Promise<void> {
    if (answers.length === 0) return;
    const rows = answers.map(({ realm_id, id, decided_at }, index) => ({
      realm_id,
      request_id: id,
      connection_id: connectionIds[index] ?? null,
      keep_until: addSeconds(decided_at, KEPT_SECONDS),
    }));
    await insertBatch(this.rows, rows, tx);
  }

  find(realm_id: string, request_id: string): Promise<ResponseConnectionRow | null> {
    return this.rows.findOneBy({ realm_id, request_id });
  }
}
