import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { distinctBy } from '../../platform/database/batch-sql.js';
import { Swept } from '../../platform/database/sweeper.js';
import { Transactions } from '../../platform/database/transactions.js';
import type { Grant, GrantStatus } from '../grants/grant.entity.js';
import { grantFacts } from '../grants/grant.js';
import { EventStore, type NewEvent } from '../history/event.store.js';
import { filterValues, MATCHES_FILTER, type Parties, type PartiesFilter, partiesOf } from '../parties.js';

type Ended = Pick<
  Grant,
  'id' | 'connection_id' | 'scopes' | 'claims' | 'reference' | 'expires_at' | 'replaced_by'
> &
  Parties & { consent_id: string | null };

/** Ends single grants, with their saved consents and their events. A connection ends with the last of its grants. */
@Injectable()
@Swept('grants')
export class GrantEnder {
  constructor(
    private readonly events: EventStore,
    private readonly transactions: Transactions,
  ) {}

  sweep(now: Date, limit: number): Promise<number> {
    return this.transactions.run((tx) => this.expire(tx, now, limit));
  }

  /**
   * Ends up to `limit` of the grants whose time is over, and gives their number. With a filter it waits for their
   * connections. Without one it passes over those that are locked, so that instances can sweep together.
   */
  async expire(tx: EntityManager, now: Date, limit: number, filter?: PartiesFilter): Promise<number> {
    const values = [...(filter ? filterValues(filter) : []), now, limit];
    const due = await tx.query<{ id: string }[]>(
      `SELECT due.id FROM (
         SELECT id, connection_id FROM grants
         WHERE expires_at <= $${values.length - 1} AND ended_at IS NULL ${filter ? `AND ${MATCHES_FILTER}` : ''}
       ) due JOIN connections ON connections.id = connection_id
       LIMIT $${values.length} FOR UPDATE OF connections ${filter ? '' : 'SKIP LOCKED'}`,
      values,
    );
    await this.end(
      tx,
      due.map(({ id }) => id),
      'expired',
      now,
    );
    return due.length;
  }

  /**
   * The caller holds the grants' connections. A grant whose time is over can only expire, and any other cannot. Gives
   * the ids of the connections that have ended too.
   */
  async end(
    tx: EntityManager,
    ids: string[],
    status: Exclude<GrantStatus, 'active'>,
    now: Date,
    replacedBy?: string,
  ): Promise<string[]> {
    if (ids.length === 0) return [];
    const ended = await tx.query<Ended[]>(
      `WITH ended AS (
         UPDATE grants SET status = $2, ended_at = least(expires_at, $3), replaced_by = $4, plain_key = NULL
         WHERE id = ANY ($1) AND status = 'active' AND coalesce(expires_at <= $3, false) = ($2 = 'expired')
         RETURNING id, realm_id, subject, client_id, connection_id, scopes, claims, reference, expires_at, replaced_by
       ), forgotten AS (
         DELETE FROM saved_consents WHERE (realm_id, subject, client_id, grant_id) IN (SELECT realm_id, subject, client_id, id FROM ended)
         RETURNING id AS consent_id, grant_id
       )
       SELECT ended.*, consent_id FROM ended LEFT JOIN forgotten ON grant_id = id ORDER BY expires_at`,
      [ids, status, now, replacedBy],
    );
    const [emptied] = await tx.query<[{ id: string }[]]>(
      `DELETE FROM connections WHERE id = ANY ($1) AND NOT EXISTS (
         SELECT FROM grants WHERE status = 'active'
           AND (realm_id, subject, client_id) = (connections.realm_id, connections.subject, connections.client_id)
       ) RETURNING id`,
      [ended.map(({ connection_id }) => connection_id)],
    );
    const lastGrants = emptied.map(({ id }) => ended.filter(({ connection_id }) => connection_id === id));
    await this.events.append(tx, [
      ...ended.map((grant) => grantEnd(grant, status, now)),
      ...lastGrants.flatMap((grants) => revocation(grants, now)),
    ]);
    return emptied.map(({ id }) => id);
  }
}

function grantEnd(grant: Ended, status: Exclude<GrantStatus, 'active'>, occurred_at: Date): NewEvent {
  const { connection_id, scopes, claims, consent_id, replaced_by } = grant;
  const facts = {
    connection_id,
    ...grantFacts(grant),
    status,
    replaced_by: replaced_by ?? undefined,
    scopes,
    claims,
  };
  return { id: randomUUID(), ...partiesOf(grant), type: 'grant_end', occurred_at, consent_id, facts };
}

/** Of the connection that these grants were the last of. */
function revocation(grants: Ended[], occurred_at: Date): NewEvent[] {
  const facts = {
    withdrawn: true as const,
    scopes: [...new Set(grants.flatMap(({ scopes }) => scopes))],
    claims: distinctBy(
      grants.flatMap(({ claims }) => claims),
      (claim) => JSON.stringify(claim),
    ),
    grants: grants.map(({ id, reference }) => ({ id, reference })),
  };
  return grants.slice(-1).map(({ connection_id, consent_id, ...grant }) => ({
    id: randomUUID(),
    ...partiesOf(grant),
    type: 'revocation',
    occurred_at,
    consent_id,
    facts: { connection_id, ...facts },
  }));
}
