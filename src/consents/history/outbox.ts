import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Between, type EntityManager, In, IsNull, MoreThan, Repository } from 'typeorm';
import { ConsentEventRow } from './consent-event.entity.js';
import { EventStore } from './event.store.js';
import { FeedStore } from './feed.store.js';
import type { ConsentEvent, EventType } from './history.dto.js';
import { PLACED_PER_READ, present } from './history.js';

/** A backlog may have millions of events. Past this many they are not looked at, and all count, whatever their type. */
const MOST_EXAMINED = 10_000n;

export interface PlacedEvent {
  position: bigint;
  event: ConsentEvent;
}

export interface Backlog {
  count: number;
  oldest: Date | null;
  /** How many that were next in line have passed the retention. */
  expired: number;
}

/** A condition in SQL, for a reader to find among its own rows those with something to read. It takes their columns. */
export const hasEventsAfter = (realmId: string, position: string): string => `(
  (SELECT last_position FROM consent_event_feeds WHERE realm_id = ${realmId}) > ${position}
  OR (SELECT min(arrival) FROM consent_events WHERE realm_id = ${realmId} AND position IS NULL) IS NOT NULL
)`;

/**
 * The feed, for a reader that keeps its position in this database, where a restore takes both back together.
 * Positions are given out with no gaps, so one that has no event had one that has passed the retention.
 */
@Injectable()
export class Outbox {
  constructor(
    @InjectRepository(ConsentEventRow) private readonly rows: Repository<ConsentEventRow>,
    private readonly events: EventStore,
    private readonly feed: FeedStore,
  ) {}

  /** The position of a reader that is to get what commits from now on, and nothing earlier. */
  startOfNewReader(tx: EntityManager, realmId: string): Promise<bigint> {
    return this.feed.placeAll(tx, realmId);
  }

  /** Places the events that are waiting, and returns the last position. */
  async end(realmId: string): Promise<bigint> {
    await this.feed.place(realmId, PLACED_PER_READ);
    return this.feed.lastPosition(realmId);
  }

  async after(realmId: string, position: bigint, limit: number): Promise<PlacedEvent[]> {
    const { rows } = await this.events.after(realmId, String(position), limit);
    return rows.map((row) => ({ position: BigInt(row.position ?? 0), event: present(row) }));
  }

  /** The events of these types that come after a position, with those that are still to be placed. */
  async backlog(realm_id: string, position: bigint, types: EventType[]): Promise<Backlog> {
    const last = await this.feed.lastPosition(realm_id);
    const passed = BigInt(await this.feed.expiredPosition(realm_id));
    // Of the events that have passed the retention, a reader still gets those that prove grants.
    const kept =
      passed > position
        ? await this.rows.countBy({ realm_id, position: Between(String(position + 1n), String(passed)) })
        : 0;
    const next = await this.rows.findOne({
      select: { id: true, position: true },
      where: { realm_id, position: MoreThan(String(position)) },
      order: { position: 'ASC' },
    });
    const from = BigInt(next?.position ?? last + 1n);
    const to = from + MOST_EXAMINED - 1n;
    const examined = await this.rows
      .createQueryBuilder('event')
      .select('count(*)::int', 'count')
      .addSelect('min(event.occurred_at)', 'oldest')
      .where([
        { realm_id, type: In(types), position: Between(String(from), String(to)) },
        { realm_id, type: In(types), position: IsNull() },
      ])
      .getRawOne<Omit<Backlog, 'expired'>>();
    const { count = 0, oldest = null } = examined ?? {};
    return {
      count: count + Math.max(Number(last - to), 0),
      oldest,
      expired: Math.max(Number(from - 1n - position), Number(passed - position) - kept),
    };
  }
}
