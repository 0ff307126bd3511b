import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { Counter } from 'prom-client';
import { type EntityManager, LessThanOrEqual, MoreThan, Repository } from 'typeorm';
import { insertBatch } from '../../platform/database/batch-sql.js';
import { type PageRows, takeBoundedPage } from '../../platform/database/page-query.js';
import { afterCommit } from '../../platform/database/transactions.js';
import { Metrics } from '../../platform/metrics/metrics.js';
import { OwnsTable, type TableOwner } from '../../realms/storage/lifecycles.js';
import { ConsentEventRow } from './consent-event.entity.js';
import { FeedStore } from './feed.store.js';

export type NewEvent = Omit<ConsentEventRow, 'arrival' | 'position'>;

@Injectable()
@OwnsTable({ entity: ConsentEventRow, holds: 'history' })
export class EventStore implements TableOwner {
  private readonly counted: Counter<'type'>;

  constructor(
    @InjectRepository(ConsentEventRow) private readonly events: Repository<ConsentEventRow>,
    private readonly feed: FeedStore,

    metrics: Metrics,
  ) {
    this.counted = metrics.counter(
      'consent_events',
      'Committed grants, denials, reuses, revocations and ends of grants',
      {
        type: ['grant', 'denial', 'reuse', 'revocation', 'grant_end'],
      },
    );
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
    // Those that are past the retention were kept only to prove the person's grants.
    const position = LessThanOrEqual(await this.feed.expiredPosition(realm_id, tx));
    await tx.delete(ConsentEventRow, { realm_id, subject, position });
    await tx.update(ConsentEventRow, { realm_id, subject }, { subject: null, facts: null });
  }
}
