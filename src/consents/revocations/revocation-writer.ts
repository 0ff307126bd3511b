import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { Clock } from '../../platform/clock.js';
import { EventStore } from '../history/event.store.js';
import { filterValues, MATCHES_FILTER, type PartiesFilter } from '../parties.js';
import { GrantEnder } from './grant-ender.js';

/** The SQL for the distinct items of several JSON lists, in the order in which they first came. The latest are kept. */
const union = (lists: string) => `(
  SELECT coalesce(json_agg(item::json ORDER BY first), '[]') FROM (
    SELECT item::text, min(ARRAY[list_place, item_place]) AS first
    FROM json_array_elements(${lists}) WITH ORDINALITY AS lists (list, list_place),
      json_array_elements(list) WITH ORDINALITY AS items (item, item_place)
    GROUP BY 1 ORDER BY max(list_place) DESC LIMIT ${OAUTH_LIMITS.scopes}
  ) latest
)`;

const EXPIRED_AT_ONCE = 500;

/** Ends many consents at once, and writes a revocation for each. Postgres does it all, since a client may have millions. */
@Injectable()
export class RevocationWriter {
  constructor(
    private readonly events: EventStore,
    private readonly ender: GrantEnder,
    private readonly clock: Clock,
  ) {}

  /** Deletes saved consents. Gives the number of those that were live. */
  forget(tx: EntityManager, filter: PartiesFilter, id?: string): Promise<number> {
    return this.events.appendRevocations(
      tx,
      `forgotten AS (
         DELETE FROM saved_consents WHERE ${MATCHES_FILTER} AND ($5::uuid IS NULL OR id = $5) RETURNING *
       ), revoked AS (
         SELECT realm_id, subject, client_id, $4::timestamptz AS occurred_at, id AS consent_id,
           json_build_object('scopes', scopes, 'claims', claims) AS facts
         FROM forgotten WHERE expires_at IS NULL OR expires_at > $4
       )`,
      [...filterValues(filter), this.clock.now(), id],
    );
  }

  /** Ends connections with their grants and saved consents. Gives their number. */
  async withdraw(tx: EntityManager, filter: PartiesFilter): Promise<number> {
    const now = this.clock.now();
    // A grant whose time is over has expired, and the history is to say so.
    for (let more = true; more;)
      more = (await this.ender.expire(tx, now, EXPIRED_AT_ONCE, filter)) === EXPIRED_AT_ONCE;
    // It waits for the grants that are being added, and is a statement of its own so that the next one sees them.
    await tx.query(`DELETE FROM connections WHERE ${MATCHES_FILTER}`, filterValues(filter));
    return this.events.appendRevocations(
      tx,
      `withdrawn AS (
         UPDATE grants SET status = 'withdrawn', ended_at = $4, plain_key = NULL
         WHERE ${MATCHES_FILTER} AND status = 'active' AND NOT EXISTS (SELECT FROM connections WHERE id = grants.connection_id)
         RETURNING id, reference, connection_id, subject, client_id, scopes, claims, granted_at
       ), ended AS (
         SELECT connection_id, subject, client_id,
           json_agg(scopes ORDER BY granted_at) AS scopes, json_agg(claims ORDER BY granted_at) AS claims,
           json_agg(json_build_object('id', id, 'reference', reference) ORDER BY granted_at) AS grants
         FROM withdrawn GROUP BY connection_id, subject, client_id
       ), forgotten AS (
         DELETE FROM saved_consents WHERE realm_id = $1 AND (subject, client_id) IN (SELECT subject, client_id FROM ended)
         RETURNING id, subject, client_id, expires_at, updated_at
       ), latest_saved AS (
         SELECT DISTINCT ON (subject, client_id) id, subject, client_id FROM forgotten
         WHERE expires_at IS NULL OR expires_at > $4 ORDER BY subject, client_id, updated_at DESC
       ), revoked AS (
         SELECT $1 AS realm_id, subject, client_id, $4::timestamptz AS occurred_at, latest_saved.id AS consent_id,
           json_build_object('connection_id', connection_id, 'withdrawn', true,
             'scopes', ${union('scopes')}, 'claims', ${union('claims')}, 'grants', grants) AS facts
         FROM ended FULL JOIN latest_saved USING (subject, client_id)
       )`,
      [...filterValues(filter), now],
    );
  }
}
