import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, type FindOptionsWhere, IsNull, MoreThan, Or, Repository } from 'typeorm';
import { Clock } from '../platform/clock.js';
import { findBatch } from '../platform/database/batch-sql.js';
import { Batcher } from '../platform/database/batcher.js';
import { type Lifecycle, OwnsTable } from '../platform/database/lifecycle.js';
import { type PageRows, takeBoundedPage, takePage } from '../platform/database/page-query.js';
import { isLive, type Parties } from './coverage.js';
import { EventStore } from './history/event.store.js';
import { type SavedConsent, SavedConsentRow } from './saved-consent.entity.js';

/** Each member that is present must match. */
export interface ConsentFilter {
  id?: string;
  subject?: string;
  client_id?: string | string[];
}

function whereOf(
  realm_id: string,
  { id, subject, client_id }: ConsentFilter,
): FindOptionsWhere<SavedConsentRow> {
  return {
    realm_id,
    ...(id && { id }),
    ...(subject && { subject }),
    ...(client_id && { client_id: Array.isArray(client_id) ? Any(client_id) : client_id }),
  };
}

@Injectable()
@OwnsTable()
export class SavedConsentStore {
  readonly lifecycle: Lifecycle<SavedConsentRow>;
  private readonly lookups = new Batcher((parties: Parties[]) => findBatch(this.consents, parties));

  constructor(
    @InjectRepository(SavedConsentRow) private readonly consents: Repository<SavedConsentRow>,
    private readonly events: EventStore,
    private readonly clock: Clock,
  ) {
    this.lifecycle = {
      table: consents,
      holds: 'consents',
      expiry: { at: 'expires_at' },
      // Withdrawing connections, which comes first, takes these records too. This is for those saved in between.
      onSubjectErased: (tx, realmId, subject) => this.revoke(tx, realmId, { subject }),
      onClientsRemoved: (tx, realmId, client_id) => this.revoke(tx, realmId, { client_id }),
      onRealmRemoved: 'delete',
    };
  }

  async findLive(parties: Parties): Promise<SavedConsent | undefined> {
    const record = await this.lookups.add(parties);
    return record && isLive(record, this.clock.now()) ? record : undefined;
  }

  /** Live records in the order of their key, which is the subject and then the client, from after the given key. */
  list(
    realmId: string,
    filter: ConsentFilter,
    limit: number,
    [subject, client]: string[] = [],
    tx = this.consents.manager,
  ): Promise<PageRows<SavedConsent>> {
    const live = tx
      .createQueryBuilder(SavedConsentRow, 'consent')
      .where({ ...whereOf(realmId, filter), expires_at: Or(IsNull(), MoreThan(this.clock.now())) });
    if (subject)
      live.andWhere(
        'consent.subject >= :subject AND (consent.subject > :subject OR consent.client_id > :client)',
        { subject, client },
      );
    live.orderBy({ 'consent.subject': 'ASC', 'consent.client_id': 'ASC' });
    // One person has too few records for their size to matter.
    return (filter.id ?? filter.subject)
      ? takePage(live, limit)
      : takeBoundedPage(live, limit, ['consent.scopes', 'consent.claims']);
  }

  /** The record of each pair of parties, live or not. Those that there are stay locked until the transaction ends. */
  lock(tx: EntityManager, parties: Parties[]): Promise<(SavedConsent | undefined)[]> {
    return findBatch(this.consents, parties, { lockIn: tx });
  }

  /** Returns the ids of those that it made. The others' parties got a record from another transaction first. */
  async insert(tx: EntityManager, records: SavedConsent[]): Promise<string[]> {
    if (records.length === 0) return [];
    const { raw } = (await tx
      .createQueryBuilder()
      .insert()
      .into(SavedConsentRow)
      .values(records)
      .orIgnore()
      .returning(['id'])
      .updateEntity(false)
      .execute()) as { raw: { id: string }[] };
    return raw.map(({ id }) => id);
  }

  async update(
    tx: EntityManager,
    { realm_id, id, scopes, claims, updated_at, expires_at }: SavedConsent,
  ): Promise<void> {
    await tx.update(SavedConsentRow, { realm_id, id }, { scopes, claims, updated_at, expires_at });
  }

  async delete(tx: EntityManager, { realm_id, id }: SavedConsent): Promise<void> {
    await tx.delete(SavedConsentRow, { realm_id, id });
  }

  /** Deletes the records that match, and writes an event for each that was live. Returns how many those were. */
  revoke(tx: EntityManager, realmId: string, filter: ConsentFilter): Promise<number> {
    const deletion = tx.createQueryBuilder().delete().from(SavedConsentRow).where(whereOf(realmId, filter));
    return this.events.appendRevocations(tx, deletion, this.clock.now());
  }
}
