import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { Database, type Sql } from '../../platform/database/database.js';
import { byIdInRealm } from '../../platform/database/planning.js';
import { Metrics } from '../../platform/metrics/metrics.js';
import type { ConsentEventRow, EventFeedRow } from './consent-event.entity.js';

export type NewEvent = Omit<ConsentEventRow, 'id' | 'arrival' | 'position'>;

@Injectable()
export class EventStore {
  constructor(
    private readonly database: Database,
    private readonly metrics: Metrics,
  ) {}

  /** Takes the transaction of the events' cause. */
  async append(sql: Sql, events: NewEvent[]): Promise<void> {
    const columns = ['realm_id', 'type', 'occurred_at', 'client_id', 'consent_id', 'subject'] as const;
    await sql.query(
      `INSERT INTO consent_events (${columns.join(', ')}, facts, id)
       SELECT * FROM unnest($1::text[], $2::text[], $3::timestamptz[], $4::text[], $5::uuid[], $6::text[], $7::json[], $8::uuid[])`,
      [
        ...columns.map((column) => events.map((event) => event[column])),
        events.map(({ facts }) => JSON.stringify(facts)),
        events.map(() => randomUUID()),
      ],
    );
    sql.afterCommit(() => {
      for (const { type } of events) this.metrics.consentEvents.inc({ type });
    });
  }

  /**
   * Gives up to `limit` committed events their places in the feed. A number drawn while writing could be
   * passed by a reader before its transaction commits; one drawn here, by one placer at a time, cannot.
   * So writers never wait for each other, and a slow one holds back nobody else's events.
   */
  async place(realmId: string, limit: number): Promise<number> {
    const unplaced = 'FROM consent_events WHERE realm_id = $1 AND position IS NULL';
    if ((await this.database.query(`SELECT 1 ${unplaced} ORDER BY arrival LIMIT 1`, [realmId])).length === 0)
      return 0;

    return this.database.transaction(async (sql) => {
      const [feed] = await sql.query<EventFeedRow>(
        `INSERT INTO consent_event_feeds AS feed VALUES ($1, 0)
         ON CONFLICT (realm_id) DO UPDATE SET last_position = feed.last_position RETURNING last_position`,
        [realmId],
      );
      // A map in place of a join, whose plan would depend on how many events were waiting when it was made.
      const placed = await sql.query(
        `WITH batch AS (
           SELECT id, $2::bigint + row_number() OVER (ORDER BY arrival) AS position
           FROM (SELECT id, arrival ${unplaced} ORDER BY arrival LIMIT $3) oldest
         ), advanced AS (
           UPDATE consent_event_feeds SET last_position = last_position + (SELECT count(*) FROM batch)
           WHERE realm_id = $1
         )
         UPDATE consent_events SET position = ((SELECT jsonb_object_agg(id, position) FROM batch) ->> id::text)::bigint
         WHERE id = ANY (ARRAY(SELECT id FROM batch)) RETURNING 1`,
        [realmId, feed?.last_position, limit],
      );
      return placed.length;
    });
  }

  after(realmId: string, position: string, limit: number, subject?: string): Promise<ConsentEventRow[]> {
    const [ofSubject, ...values] = subject === undefined ? [''] : ['AND subject = $4', subject];
    return this.database.query(
      `SELECT * FROM consent_events WHERE realm_id = $1 AND position > $2 ${ofSubject} ORDER BY position LIMIT $3`,
      [realmId, position, limit, ...values],
    );
  }

  async lastPosition(realmId: string): Promise<bigint> {
    const [feed] = await this.database.query<EventFeedRow>(
      'SELECT last_position FROM consent_event_feeds WHERE realm_id = $1',
      [realmId],
    );
    return BigInt(feed?.last_position ?? 0);
  }

  async find(realmId: string, id: string): Promise<ConsentEventRow | undefined> {
    const text = `SELECT * FROM consent_events WHERE ${byIdInRealm('$2', '$1')}`;
    return (await this.database.query<ConsentEventRow>(text, [realmId, id]))[0];
  }

  /** The events stay in the feed, so that a consumer that is behind still learns of each revocation. */
  async erase(sql: Sql, realmId: string, subject: string): Promise<void> {
    // A placer updates the same rows in another order; taking its lock first keeps the two from deadlocking.
    await sql.query('SELECT FROM consent_event_feeds WHERE realm_id = $1 FOR UPDATE', [realmId]);
    await sql.query(
      'UPDATE consent_events SET subject = NULL, facts = NULL WHERE realm_id = $1 AND subject = $2',
      [realmId, subject],
    );
  }

  /** Looks at the head of the feed alone, which is where the oldest events are. */
  async deleteOlder(realmId: string, than: Date, limit: number): Promise<number> {
    const deleted = await this.database.query(
      `DELETE FROM consent_events WHERE id = ANY (ARRAY(
         SELECT id FROM (
           SELECT id, occurred_at FROM consent_events WHERE realm_id = $1 AND position IS NOT NULL ORDER BY position LIMIT $3
         ) head WHERE occurred_at < $2
       )) RETURNING 1`,
      [realmId, than, limit],
    );
    return deleted.length;
  }
}
