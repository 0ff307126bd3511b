import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import { addSeconds, Clock } from '../../platform/clock.js';
import { type Lifecycle, OwnsTable } from '../../platform/database/lifecycle.js';
import { sha256 } from '../../platform/secrets.js';
import { DeletedRealmRow } from './deleted-realm.entity.js';

/** Longer than a consent request or an authorization can live. */
const KEPT_SECONDS = 2 * 86_400;

/** When realms were deleted, for as long as requests that were signed for them may still arrive. */
@Injectable()
@OwnsTable()
export class DeletedRealmStore {
  readonly lifecycle: Lifecycle<DeletedRealmRow>;

  constructor(
    @InjectRepository(DeletedRealmRow) deleted: Repository<DeletedRealmRow>,
    private readonly clock: Clock,
  ) {
    this.lifecycle = {
      table: deleted,
      holds: 'documents',
      expiry: { at: 'keep_until' },
      onSubjectErased: 'keep',
      onClientsRemoved: 'keep',
      onRealmRemoved: 'keep',
    };
  }

  async note(tx: EntityManager, id: string): Promise<void> {
    const deleted_at = this.clock.now();
    const row = { digest: sha256(id), deleted_at, keep_until: addSeconds(deleted_at, KEPT_SECONDS) };
    await tx.upsert(DeletedRealmRow, row, ['digest']);
  }

  async deletedAt(tx: EntityManager, id: string): Promise<Date | undefined> {
    return (await tx.findOneBy(DeletedRealmRow, { digest: sha256(id) }))?.deleted_at;
  }
}
