import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { Counter } from 'prom-client';
import { type EntityManager, IsNull, MoreThan, Not, Repository } from 'typeorm';
import { addSeconds } from '../../platform/clock.js';
import { insertBatch } from '../../platform/database/batch-sql.js';
import { type PageRows, takeBoundedPage } from '../../platform/database/page-query.js';
import { Swept } from '../../platform/database/sweeper.js';
import { afterCommit } from '../../platform/database/transactions.js';
import { forEachDespiteFailures } from '../../platform/for-each.js';
import { Metrics } from '../../platform/metrics/metrics.js';
import { RealmRegistry } from '../../realms/realm.registry.js';
import { OwnsTable, type TableOwner } from '../../realms/storage/lifecycles.js';
import { ConsentEventRow } from './consent-event.entity.js';
import { FeedStore } from './feed.store.js';

export type NewEvent = Omit<ConsentEventRow, 'arrival' | 'position'>;

@Injectable()
@Swept('consent_events')
@OwnsTable({ entity: ConsentEventRow, holds: 'history' })
export class EventStore implements TableOwner {
  private readonly counted: Counter<'type'>;

  constructor(
    @InjectRepository(ConsentEventRow) private readonly events: Repository<ConsentEventRow>,
    private readonly feed: FeedStore,
    private readonly realms: RealmRegistry,
    metrics: Metrics,
  ) {
    this.counted = metrics.counter('consent_events', 'Committed grants, denials, reuses and revocations', {
      type: ['grant', 'denial', 'reuse', 'revocation'],
    });
  }

  /** Takes the transaction of the events' cause. */
  async append(tx: EntityManager, events: NewEvent[]): Promise<void> {
    if (events.length === 0) return;
    await insertBatch(this.events, events, tx);
    afterCommit(tx, () => {
      for (const { type } of events) this.counted.inc({ type });
    });
  }

  /** Writes an event for each row of `revoked`, which the given WITH queries define. Gives their number. */
  async appendRevocations(tx: EntityManager, withQueries: string, values: unknown[]): Promise<number> {
    const [{ count }] = await tx.query<[{ count: number }]>(
      `WITH ${withQueries}, written AS (
         INSERT INTO consent_events (id, type, realm_id, subject, client_id, occurred_at, consent_id, facts)
         SELECT gen_random_uuid(), 'revocation', realm_id, subject, client_id, occurred_at, consent_id, facts FROM revoked
         RETURNING id
       )
       SELECT count(id)::int FROM written`,
      values,
    );
    if (count > 0) afterCommit(tx, () => this.counted.inc({ type: 'revocation' }, count));
    return count;
  }

  after(
    realm_id: string,
    position: string,
    limit: number,
    subject?: string,
  ): Promise<PageRows<ConsentEventRow>> {
    const later = this.events
      .createQueryBuilder('event')
      .where({ realm_id, position: MoreThan(position), ...(subject && { subject }) })
      .orderBy('event.position');
    return takeBoundedPage(later, limit, ['event.facts']);
  }

  async idAt(realm_id: string, position: string): Promise<string | undefined> {
    return (await this.events.findOne({ select: { id: true }, where: { realm_id, position } }))?.id;
  }

  find(realm_id: string, id: string): Promise<ConsentEventRow | null> {
    return this.events.findOneBy({ realm_id, id });
  }

  /** The events stay in the feed, so that a consumer that is behind still learns of each revocation. */
  async onSubjectErased(tx: EntityManager, realm_id: string, subject: string): Promise<void> {
    // A placer updates the same rows in another order; taking its lock first keeps the two from deadlocking.
    await this.feed.lock(tx, realm_id);
    await tx.update(ConsentEventRow, { realm_id, subject }, { subject: null, facts: null });
  }

  /** Places the events that no reader has come for, and deletes those that are past their realm's retention. */
  async sweep(now: Date, limit: number): Promise<number> {
    let most = 0;
    await forEachDespiteFailures(this.realms.documents(), async ({ id, consent }) => {
      const placed = await this.feed.place(id, limit);
      const deleted = await this.deleteOlder(id, addSeconds(now, -consent.history_retention_seconds), limit);
      most = Math.max(most, placed, deleted);
    });
    return most;
  }

  /** Looks at the head of the feed alone, which is where the oldest events are. */
  private async deleteOlder(realm_id: string, than: Date, limit: number): Promise<number> {
    const head = (take: number) =>
      this.events.find({
        select: { id: true, occurred_at: true },
        where: { realm_id, position: Not(IsNull()) },
        order: { position: 'ASC' },
        take,
      });
    const isOld = ({ occurred_at }: ConsentEventRow) => occurred_at < than;
    if (!(await head(1)).some(isOld)) return 0;

    const ids = (await head(limit)).filter(isOld).map(({ id }) => id);
    if (ids.length > 0) await this.events.delete(ids);
    return ids.length;
  }
}
