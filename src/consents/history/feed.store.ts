import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, IsNull, Repository } from 'typeorm';
import { Transactions } from '../../platform/database/transactions.js';
import { OwnsTable } from '../../realms/storage/lifecycles.js';
import { ConsentEventRow, EventFeedRow } from './consent-event.entity.js';

/** Each realm's feed: the order in which readers get its events. */
@Injectable()
@OwnsTable({ entity: EventFeedRow, holds: 'history' })
export class FeedStore {
  constructor(
    @InjectRepository(EventFeedRow) private readonly feeds: Repository<EventFeedRow>,
    @InjectRepository(ConsentEventRow) private readonly events: Repository<ConsentEventRow>,
    private readonly transactions: Transactions,
  ) {}

  /**
   * Gives up to `limit` committed events their places in the feed. A number drawn while writing could be
   * passed by a reader before its transaction commits; one drawn here, by one placer at a time, cannot.
   * So writers never wait for each other, and a slow one holds back nobody else's events.
   */
  async place(realm_id: string, limit: number): Promise<number> {
    const waiting = await this.events.findOne({
      select: { id: true },
      where: { realm_id, position: IsNull() },
      order: { arrival: 'ASC' },
    });
    if (!waiting) return 0;

    return this.transactions.run(async (tx) => (await this.placeIn(tx, realm_id, limit)).placed);
  }

  /** Places every committed event, and returns the last position. Whatever commits later will come after it. */
  async placeAll(tx: EntityManager, realm_id: string): Promise<bigint> {
    return (await this.placeIn(tx, realm_id, null)).last;
  }

  /** Keeps other placers out until the transaction ends, and returns the last position that has been given. */
  async lock(tx: EntityManager, realm_id: string): Promise<string> {
    await tx
      .createQueryBuilder()
      .insert()
      .into(EventFeedRow)
      .values({ realm_id, last_position: '0' })
      .orIgnore()
      .execute();
    const feed = await tx.findOneOrFail(EventFeedRow, {
      where: { realm_id },
      lock: { mode: 'pessimistic_write' },
    });
    return feed.last_position;
  }

  async lastPosition(realm_id: string): Promise<bigint> {
    return BigInt((await this.feeds.findOneBy({ realm_id }))?.last_position ?? 0);
  }

  async expiredPosition(realm_id: string, tx = this.feeds.manager): Promise<string> {
    return (await tx.findOneBy(EventFeedRow, { realm_id }))?.expired_position ?? '0';
  }

  private async placeIn(
    tx: EntityManager,
    realm_id: string,
    limit: number | null,
  ): Promise<{ placed: number; last: bigint }> {
    const before = await this.lock(tx, realm_id);
    const [, placed] = await tx.query<[unknown, number]>(
      `UPDATE consent_events SET position = $2::bigint + oldest.place
       FROM (
         SELECT id, row_number() OVER (ORDER BY arrival) AS place FROM consent_events
         WHERE realm_id = $1 AND position IS NULL ORDER BY arrival LIMIT $3
       ) oldest
       WHERE consent_events.id = oldest.id`,
      [realm_id, before, limit],
    );
    await tx.increment(EventFeedRow, { realm_id }, 'last_position', placed);
    return { placed, last: BigInt(before) + BigInt(placed) };
  }
}
