import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, In, MoreThanOrEqual, Repository } from 'typeorm';
import { Refusal } from '../../oauth/refusal.js';
import { addSeconds } from '../../platform/clock.js';
import { batchTable } from '../../platform/database/batch-sql.js';
import { OwnsTable } from '../../realms/storage/lifecycles.js';
import type { Decision } from '../decision.js';
import type { Parties } from '../parties.js';
import { EVERY, RecentRevocationRow } from './recent-revocation.entity.js';

/** The most that `authorization_lifetime_seconds` can be. */
const KEPT_SECONDS = 86_400;

/** The SQL for the key of the lock on a name. A revocation locks its subject, or else its client. */
const lockOn = (name: string) => `hashtext('consentry revocations'), hashtext(${name})`;

/**
 * A decision made on a page reaches `/authorizations` a little later, by way of the browser and the server. These rows
 * keep it from bringing back a consent that was revoked in between.
 */
@Injectable()
@OwnsTable({ entity: RecentRevocationRow, holds: 'history', deletedBy: ['subject'] })
export class RecentRevocationStore {
  constructor(
    @InjectRepository(RecentRevocationRow) private readonly revocations: Repository<RecentRevocationRow>,
  ) {}

  /** Call it before changing the records: it waits for any late decision of these parties that is being committed. */
  async note(tx: EntityManager, revoked: Parties[], at: Date, how: 'withdraw' | 'forget'): Promise<void> {
    if (revoked.length === 0) return;
    const rows = revoked.map((parties) => ({
      ...parties,
      revoked_at: at,
      withdrawn_at: how === 'withdraw' ? at : null,
      keep_until: addSeconds(at, KEPT_SECONDS),
    }));
    const { columns, table, values } = batchTable(this.revocations, rows);
    await tx.query(
      `INSERT INTO recent_revocations (${columns})
       SELECT ${columns} FROM ${table}, pg_advisory_xact_lock(${lockOn(`realm_id || coalesce(nullif(subject, ''), client_id)`)})
       ON CONFLICT (realm_id, subject, client_id) DO UPDATE
         SET revoked_at = greatest(recent_revocations.revoked_at, excluded.revoked_at),
           withdrawn_at = greatest(recent_revocations.withdrawn_at, excluded.withdrawn_at), keep_until = excluded.keep_until`,
      values,
    );
  }

  /**
   * What is left of an approval that reaches us late. One that is older than a withdrawal is refused, and one that is
   * older than a revocation or a refusal is not remembered. A further revocation waits until the transaction ends.
   */
  async apply(tx: EntityManager, decision: Decision): Promise<Decision> {
    const { realm_id, subject, client_id, granted, made_at } = decision;
    if (!granted || !made_at) return decision;
    await tx.query(`SELECT pg_advisory_xact_lock_shared(${lockOn('name')}) FROM unnest($1::text[]) name`, [
      [realm_id + subject, realm_id + client_id],
    ]);
    const since = await tx.findBy(RecentRevocationRow, {
      realm_id,
      subject: In([subject, EVERY]),
      client_id: In([client_id, EVERY]),
      revoked_at: MoreThanOrEqual(made_at),
    });
    if (since.some(({ withdrawn_at }) => withdrawn_at !== null && withdrawn_at >= made_at))
      throw new Refusal('consent.withdrawn', 'the connection was withdrawn after the person was asked');
    return since.length > 0 ? { ...decision, save: undefined } : decision;
  }
}
