import { Injectable } from '@nestjs/common';
import { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { addSeconds, Clock } from '../platform/clock.js';
import { Batcher } from '../platform/database/batcher.js';
import { Database, type Sql } from '../platform/database/database.js';
import { Sweeper } from '../platform/database/sweeper.js';
import { quote } from '../platform/quote.js';
import { isRandomToken, randomToken } from '../platform/secrets.js';
import type { Client } from '../realms/client.js';
import { Dependants } from '../realms/dependants.js';
import type { Realm } from '../realms/realm.js';
import type { PushedRequestRow } from './pushed-request.entity.js';
import type { PushedRequest } from './request-objects.dto.js';

const URN = 'urn:ietf:params:oauth:request_uri:';

type NewRow = Omit<PushedRequestRow, 'params'> & { params: string };

interface Pushed {
  params: Parameters;
  signed: boolean;
}

export const isPushedUri = (uri: string): boolean => uri.startsWith(URN);

export const alreadyUsed = (): Refusal =>
  new Refusal('request_uri.used', 'a response has already been issued for the pushed request');

/** Pushed authorization requests (RFC 9126). Reading one does not spend it, so a reload works. */
@Injectable()
export class PushedRequestStore {
  private readonly pushes = new Batcher((rows: NewRow[]) => this.insert(rows));

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    sweeper: Sweeper,
    dependants: Dependants,
  ) {
    sweeper.addTable('pushed_requests', 'keep_until');
    dependants.addRealmTables('pushed_requests');
    dependants.addClientTable('pushed_requests');
  }

  async push(realm: Realm, client: Client, { params, signed }: Pushed): Promise<PushedRequest> {
    const { par, authorization_lifetime_seconds } = realm.document;
    const id = randomToken();
    const expiresAt = addSeconds(this.clock.now(), par.lifetime_seconds);
    await this.pushes.add({
      id,
      realm_id: realm.id,
      client_id: client.id,
      params: JSON.stringify(params),
      signed,
      expires_at: expiresAt,
      keep_until: addSeconds(expiresAt, authorization_lifetime_seconds),
    });
    return { request_uri: URN + id, expires_in: par.lifetime_seconds };
  }

  async read(realm: Realm, client: Client, uri: string): Promise<Pushed> {
    const id = uri.slice(URN.length);
    const text =
      'SELECT client_id, params, signed, expires_at FROM pushed_requests WHERE realm_id = $1 AND id = $2';
    const [row] = isRandomToken(id) ? await this.database.query<PushedRequestRow>(text, [realm.id, id]) : [];
    if (!row)
      throw new Refusal('request_uri.unknown', 'no pushed request of this realm has that request_uri');
    if (row.client_id !== client.id)
      throw new Refusal(
        'request_uri.unknown',
        `it was pushed by ${quote(row.client_id)}, not ${quote(client.id)}`,
      );
    if (!row.params) throw alreadyUsed();
    if (row.expires_at <= this.clock.now())
      throw new Refusal('request_uri.expired', `it expired at ${row.expires_at.toISOString()}`);
    return { params: Parameters.of(row.params), signed: row.signed };
  }

  /** True for the first caller alone, even after `expires_at`: a login may outlast that. */
  async spend(sql: Sql, realmId: string, uri: string): Promise<boolean> {
    const text =
      'UPDATE pushed_requests SET params = NULL WHERE realm_id = $1 AND id = $2 AND params IS NOT NULL RETURNING 1';
    return (await sql.query(text, [realmId, uri.slice(URN.length)])).length > 0;
  }

  private async insert(rows: NewRow[]): Promise<undefined[]> {
    const columns = ['id', 'realm_id', 'client_id', 'params', 'signed', 'expires_at', 'keep_until'] as const;
    await this.database.query(
      `INSERT INTO pushed_requests (${columns.join(', ')})
       SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::json[], $5::boolean[], $6::timestamptz[], $7::timestamptz[])`,
      columns.map((column) => rows.map((row) => row[column])),
    );
    return [];
  }
}
