import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '../platform/database/database.js';
import { Serial } from '../platform/serial.js';
import { slicesOf } from '../platform/slices.js';
import { DocumentCodec } from './document-codec.js';
import type { ClientDocument } from './documents/client.document.js';
import type { RealmDocument } from './documents/realm.document.js';
import type { ClientRow, RealmRow, Source } from './realm.entity.js';

export interface Stored<Document> {
  document: Document;
  source: Source;
}

export type Revisions = Pick<RealmRow, 'id' | 'revision' | 'clients_revision'>;

const REPLACE_DOCUMENT = `source = excluded.source, document = excluded.document,
  sealed_secrets = excluded.sealed_secrets, revision = excluded.revision`;

@Injectable()
export class RealmStore {
  /** A write waits for Postgres's lock on a pooled connection, so only one at a time may. */
  private readonly writes = new Serial();

  constructor(
    private readonly database: Database,
    private readonly codec: DocumentCodec,
  ) {}

  /** Writers take turns, so revisions commit in order, and "all after revision N" misses none. */
  write<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    const inTurn = async (sql: Sql) => {
      await sql.query(`SELECT pg_advisory_xact_lock(hashtext('consentry realms'))`);
      return work(sql);
    };
    return this.writes.run(() => this.database.transaction(inTurn, 'slow'));
  }

  /**
   * Makes the configured realms and clients the stored ones. A realm that has left the settings stops being
   * served, but all that it has stays, so that a slip in a file loses nothing.
   */
  applyConfiguration(realms: RealmDocument[]): Promise<void> {
    return this.write(async (sql) => {
      await sql.query(
        `UPDATE realms SET source = 'retired', revision = nextval('document_revisions') WHERE source = 'config' AND id <> ALL ($1)`,
        [realms.map(({ id }) => id)],
      );
      for (const realm of realms) {
        const fingerprints = this.codec.fingerprints(realm);
        const same = `SELECT FROM realms WHERE id = $1 AND source = 'config' AND config_fingerprint = ANY ($2)`;
        const changed = (await sql.query(same, [realm.id, fingerprints])).length === 0;
        if (changed) await this.putConfigured(sql, realm);
        await sql.query('UPDATE realms SET config_fingerprint = $2 WHERE id = $1', [
          realm.id,
          fingerprints[0],
        ]);
      }
    });
  }

  private async putConfigured(sql: Sql, realm: RealmDocument): Promise<void> {
    await this.putRealm(sql, realm, 'config');
    await sql.query(`DELETE FROM clients WHERE realm_id = $1 AND source = 'config'`, [realm.id]);
    await this.putClients(sql, realm.id, realm.clients ?? [], 'config');
  }

  revisions(): Promise<Revisions[]> {
    return this.database.probe('SELECT id, revision, clients_revision FROM realms ORDER BY id');
  }

  async realm(id: string, sql: Sql = this.database): Promise<Stored<RealmDocument> | undefined> {
    const [row] = await sql.query<RealmRow>('SELECT * FROM realms WHERE id = $1', [id]);
    return row && { source: row.source, document: await this.codec.decodeRealm(row) };
  }

  async realms(after: string, limit: number): Promise<RealmDocument[]> {
    const rows = await this.database.query<RealmRow>(
      `SELECT * FROM realms WHERE id > $1 AND source <> 'retired' ORDER BY id LIMIT $2`,
      [after, limit],
    );
    return Promise.all(rows.map((row) => this.codec.decodeRealm(row)));
  }

  async client(
    realmId: string,
    id: string,
    sql: Sql = this.database,
  ): Promise<Stored<ClientDocument> | undefined> {
    const [row] = await sql.query<ClientRow>('SELECT * FROM clients WHERE realm_id = $1 AND client_id = $2', [
      realmId,
      id,
    ]);
    return row && { source: row.source, document: await this.codec.decodeClient(row) };
  }

  clients(realmId: string, after: string, limit: number): Promise<ClientDocument[]> {
    return this.selectClients(this.database, 'client_id > $2 ORDER BY client_id LIMIT $3', [
      realmId,
      after,
      limit,
    ]);
  }

  clientsSince(realmId: string, revision: string, sql: Sql = this.database): Promise<ClientDocument[]> {
    return this.selectClients(sql, 'revision > $2', [realmId, revision]);
  }

  /** The ids of a realm's clients, unless there are just as many as expected. */
  async clientIdsUnless(realmId: string, expected: number): Promise<Set<string> | undefined> {
    const [row] = await this.database.query<{ ids: string[] }>(
      `SELECT ARRAY(SELECT client_id FROM clients WHERE realm_id = $1) AS ids
       WHERE (SELECT count(*) FROM clients WHERE realm_id = $1) <> $2`,
      [realmId, expected],
    );
    return row && new Set(row.ids);
  }

  async putRealm(sql: Sql, realm: RealmDocument, source: Source): Promise<void> {
    const { json, sealedSecrets } = await this.codec.encodeRealm(realm);
    await sql.query(
      `INSERT INTO realms (id, source, document, sealed_secrets, revision, clients_revision)
       VALUES ($1, $2, $3, $4, nextval('document_revisions'), nextval('document_revisions'))
       ON CONFLICT (id) DO UPDATE SET ${REPLACE_DOCUMENT}`,
      [realm.id, source, json, sealedSecrets],
    );
  }

  async putClients(sql: Sql, realmId: string, clients: ClientDocument[], source: Source): Promise<void> {
    for (const slice of slicesOf(clients)) await this.upsertClients(sql, realmId, slice, source);
    await this.noteClientsChanged(sql, realmId);
  }

  private async upsertClients(
    sql: Sql,
    realmId: string,
    clients: ClientDocument[],
    source: Source,
  ): Promise<void> {
    const stored = await Promise.all(clients.map((client) => this.codec.encodeClient(realmId, client)));
    await sql.query(
      `INSERT INTO clients (realm_id, source, client_id, document, sealed_secrets, revision)
       SELECT $1, $2, client.*, nextval('document_revisions') FROM unnest($3::text[], $4::json[], $5::text[]) client
       ON CONFLICT (realm_id, client_id) DO UPDATE SET ${REPLACE_DOCUMENT}`,
      [
        realmId,
        source,
        clients.map((client) => client.client_id),
        stored.map(({ json }) => json),
        stored.map(({ sealedSecrets }) => sealedSecrets),
      ],
    );
  }

  async deleteClients(sql: Sql, realmId: string, ids: string[]): Promise<void> {
    await sql.query('DELETE FROM clients WHERE realm_id = $1 AND client_id = ANY ($2)', [realmId, ids]);
    await this.noteClientsChanged(sql, realmId);
  }

  /** Has every instance load the realm again. */
  async touch(sql: Sql, id: string): Promise<boolean> {
    return (
      (
        await sql.query(
          `UPDATE realms SET revision = nextval('document_revisions') WHERE id = $1 RETURNING 1`,
          [id],
        )
      ).length > 0
    );
  }

  /** For a retired realm that is taken over by REST. */
  async releaseClients(sql: Sql, realmId: string): Promise<void> {
    await sql.query(`UPDATE clients SET source = 'api' WHERE realm_id = $1`, [realmId]);
  }

  async deleteRealm(sql: Sql, id: string): Promise<void> {
    await sql.query('DELETE FROM realms WHERE id = $1', [id]);
  }

  private async noteClientsChanged(sql: Sql, realmId: string): Promise<void> {
    await sql.query(`UPDATE realms SET clients_revision = nextval('document_revisions') WHERE id = $1`, [
      realmId,
    ]);
  }

  private async selectClients(sql: Sql, condition: string, values: unknown[]): Promise<ClientDocument[]> {
    const rows = await sql.query<ClientRow>(
      `SELECT * FROM clients WHERE realm_id = $1 AND ${condition}`,
      values,
    );
    const documents: ClientDocument[] = [];
    for (const slice of slicesOf(rows))
      documents.push(...(await Promise.all(slice.map((row) => this.codec.decodeClient(row)))));
    return documents;
  }
}
