import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '../platform/database/database.js';
import { Sweeper } from '../platform/database/sweeper.js';
import type { Parties } from './coverage.js';
import type { SavedConsent } from './saved-consent.entity.js';

export interface ConsentFilter {
  id?: string;
  subject?: string;
  client_id?: string;
}

const OF_PARTIES = 'SELECT * FROM saved_consents WHERE realm_id = $1 AND subject = $2 AND client_id = $3';
const keyOf = ({ realm_id, subject, client_id }: Parties) => [realm_id, subject, client_id];

@Injectable()
export class SavedConsentStore {
  constructor(
    private readonly database: Database,
    sweeper: Sweeper,
  ) {
    sweeper.addTable('saved_consents', 'expires_at');
  }

  /** Holds the record, live or not, until the transaction ends. */
  async lock(sql: Sql, parties: Parties): Promise<SavedConsent | undefined> {
    return (await sql.query<SavedConsent>(`${OF_PARTIES} FOR UPDATE`, keyOf(parties)))[0];
  }

  /** False if another transaction made a record for these parties first. */
  async insert(sql: Sql, record: SavedConsent): Promise<boolean> {
    const { id, scopes, claims, created_at, expires_at } = record;
    const inserted = await sql.query(
      `INSERT INTO saved_consents (realm_id, subject, client_id, id, scopes, claims, created_at, updated_at, expires_at)
       VALUES ($1, $2, $3, $4, $5, $6, $7, $7, $8) ON CONFLICT DO NOTHING RETURNING 1`,
      [...keyOf(record), id, scopes, JSON.stringify(claims), created_at, expires_at],
    );
    return inserted.length > 0;
  }

  async update(
    sql: Sql,
    { realm_id, id, scopes, claims, updated_at, expires_at }: SavedConsent,
  ): Promise<void> {
    await sql.query(
      `UPDATE saved_consents SET scopes = $3, claims = $4, updated_at = $5, expires_at = $6
       WHERE realm_id = $1 AND id = $2`,
      [realm_id, id, scopes, JSON.stringify(claims), updated_at, expires_at],
    );
  }

  /** Deletes up to `limit` records, live or not, and returns them. */
  delete(sql: Sql, realmId: string, filter: ConsentFilter, limit: number): Promise<SavedConsent[]> {
    const { where, values } = matching(filter, [realmId, limit]);
    return sql.query(
      `DELETE FROM saved_consents WHERE id IN (
         SELECT id FROM saved_consents WHERE ${where} ORDER BY subject, client_id LIMIT $2 FOR UPDATE
       ) RETURNING *`,
      values,
    );
  }

  /** Live records in the order of their key, which is the subject and then the client. */
  list(
    realmId: string,
    filter: ConsentFilter,
    now: Date,
    limit = 1,
    after = ['', ''],
  ): Promise<SavedConsent[]> {
    const { where, values } = matching(filter, [realmId, now, limit, ...after]);
    return this.database.query(
      `SELECT * FROM saved_consents
       WHERE ${where} AND (expires_at IS NULL OR expires_at > $2) AND subject >= $4 AND (subject, client_id) > ($4, $5)
       ORDER BY subject, client_id LIMIT $3`,
      values,
    );
  }
}

/** Each set of filters is a statement of its own, so that each gets the plan that suits it. $1 is the realm. */
function matching(filter: ConsentFilter, leading: unknown[]): { where: string; values: unknown[] } {
  const columns = (['id', 'subject', 'client_id'] as const).filter((column) => filter[column] !== undefined);
  const conditions = columns.map((column, index) => `${column} = $${leading.length + index + 1}`);
  return {
    where: ['realm_id = $1', ...conditions].join(' AND '),
    values: [...leading, ...columns.map((column) => filter[column])],
  };
}
