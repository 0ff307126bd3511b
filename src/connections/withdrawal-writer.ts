import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Clock } from '../platform/clock.js';
import { afterCommit } from '../platform/database/transactions.js';
import { Metrics } from '../platform/metrics/metrics.js';

/** Each member that is present must match. */
export interface Withdrawn {
  subject?: string;
  clientIds?: string[];
}

const MATCHING = `realm_id = $1 AND ($2::text IS NULL OR subject = $2) AND ($3::text[] IS NULL OR client_id = ANY ($3))`;

/**
 * Deletes connections with their saved consents, and writes one revocation for each person and client that had either.
 * It is one statement, since a client may have millions.
 */
@Injectable()
export class WithdrawalWriter {
  constructor(
    private readonly clock: Clock,
    private readonly metrics: Metrics,
  ) {}

  async write(tx: EntityManager, realmId: string, { subject, clientIds }: Withdrawn): Promise<void> {
    const [{ count }] = await tx.query<[{ count: number }]>(
      `WITH ended AS (
         DELETE FROM connections WHERE ${MATCHING} RETURNING id, subject, client_id, scopes, claims
       ), forgotten AS (
         DELETE FROM saved_consents WHERE ${MATCHING} RETURNING id, subject, client_id, scopes, claims, expires_at
       ), written AS (
         INSERT INTO consent_events (id, type, occurred_at, realm_id, subject, client_id, consent_id, facts)
         SELECT gen_random_uuid(), 'revocation', $4, $1, subject, client_id, saved.id, json_build_object(
           'connection_id', ended.id, 'withdrawn', true,
           'scopes', coalesce(ended.scopes, to_json(saved.scopes)), 'claims', coalesce(ended.claims, saved.claims))
         FROM ended FULL JOIN (SELECT * FROM forgotten WHERE expires_at IS NULL OR expires_at > $4) saved
           USING (subject, client_id)
         RETURNING id
       )
       SELECT count(id)::int FROM written`,
      [realmId, subject, clientIds, this.clock.now()],
    );
    if (count > 0) afterCommit(tx, () => this.metrics.consentEvents.inc({ type: 'revocation' }, count));
  }
}
