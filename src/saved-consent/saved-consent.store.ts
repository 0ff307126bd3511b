import { Injectable } from '@nestjs/common';
import { columnsOf } from '../platform/database/batcher.js';
import { Database, type Sql } from '../platform/database/database.js';
import { SharedLookup } from '../platform/database/shared-lookup.js';
import { Sweeper } from '../platform/database/sweeper.js';
import { type ConsentFilter, namesOne, selectionOf } from './consent-filter.js';
import { isLive, type Parties } from './coverage.js';
import type { SavedConsent } from './saved-consent.entity.js';

const KEY_COLUMNS = [
  (row: Parties) => row.realm_id,
  (row: Parties) => row.subject,
  (row: Parties) => row.client_id,
];

@Injectable()
export class SavedConsentStore {
  private readonly byParties: SharedLookup<SavedConsent, keyof Parties>;

  constructor(
    private readonly database: Database,
    sweeper: Sweeper,
  ) {
    this.byParties = new SharedLookup(database, 'saved_consents', ['realm_id', 'subject', 'client_id']);
    sweeper.addTable('saved_consents', 'expires_at');
  }

  async findLive(parties: Parties, now: Date): Promise<SavedConsent | undefined> {
    const record = await this.byParties.find(parties);
    return record && isLive(record, now) ? record : undefined;
  }

  /** Holds the records that there are, live or not, until the transaction ends. */
  lock(sql: Sql, parties: Parties[]): Promise<SavedConsent[]> {
    return sql.query(
      `SELECT found.* FROM unnest($1::text[], $2::text[], $3::text[]) wanted (realm_id, subject, client_id), LATERAL (
         SELECT * FROM saved_consents
         WHERE (realm_id, subject, client_id) = (wanted.realm_id, wanted.subject, wanted.client_id) FOR UPDATE
       ) found`,
      columnsOf(parties, ...KEY_COLUMNS),
    );
  }

  /** Returns the ids of those that it made. The others' parties got a record from another transaction first. */
  async insert(sql: Sql, records: SavedConsent[]): Promise<string[]> {
    if (records.length === 0) return [];
    const inserted = await sql.query<{ id: string }>(
      `INSERT INTO saved_consents (realm_id, subject, client_id, id, scopes, claims, created_at, updated_at, expires_at)
       SELECT realm_id, subject, client_id, id, ARRAY(SELECT json_array_elements_text(scopes)), claims, at, at, expires_at
       FROM unnest($1::text[], $2::text[], $3::text[], $4::uuid[], $5::json[], $6::json[], $7::timestamptz[], $8::timestamptz[])
         record (realm_id, subject, client_id, id, scopes, claims, at, expires_at)
       ON CONFLICT DO NOTHING RETURNING id`,
      columnsOf(
        records,
        ...KEY_COLUMNS,
        ({ id }) => id,
        ({ scopes }) => JSON.stringify(scopes),
        ({ claims }) => JSON.stringify(claims),
        ({ created_at }) => created_at,
        ({ expires_at }) => expires_at,
      ),
    );
    return inserted.map(({ id }) => id);
  }

  async update(
    sql: Sql,
    { realm_id, id, scopes, claims, updated_at, expires_at }: SavedConsent,
  ): Promise<void> {
    const { where, values } = selectionOf({ id }, [
      realm_id,
      scopes,
      JSON.stringify(claims),
      updated_at,
      expires_at,
    ]);
    await sql.query(
      `UPDATE saved_consents SET scopes = $2, claims = $3, updated_at = $4, expires_at = $5 WHERE ${where}`,
      values,
    );
  }

  /** Deletes up to `limit` records, live or not, and returns them. */
  delete(sql: Sql, realmId: string, filter: ConsentFilter, limit: number): Promise<SavedConsent[]> {
    if (namesOne(filter)) {
      const { where, values } = selectionOf(filter, [realmId]);
      return sql.query(`DELETE FROM saved_consents WHERE ${where} RETURNING *`, values);
    }
    const { where, order, values } = selectionOf(filter, [realmId, limit]);
    return sql.query(
      `DELETE FROM saved_consents WHERE id = ANY (ARRAY(
         SELECT id FROM saved_consents WHERE ${where} ORDER BY ${order} LIMIT $2 FOR UPDATE
       )) RETURNING *`,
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
    const { where, order, values } = selectionOf(filter, [realmId, now, limit, ...after]);
    return this.database.query(
      `SELECT * FROM saved_consents
       WHERE ${where} AND (expires_at IS NULL OR expires_at > $2) AND subject >= $4 AND (subject > $4 OR client_id > $5)
       ORDER BY ${order} LIMIT $3`,
      values,
    );
  }
}
