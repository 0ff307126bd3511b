import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '../platform/database/database.js';
import { DocumentCodec } from './document-codec.js';
import type { ClientDocument } from './documents/client.document.js';
import type { RealmDocument } from './documents/realm.document.js';
import type { ClientRow, RealmRow, Source } from './realm.entity.js';

@Injectable()
export class RealmStore {
  constructor(
    private readonly database: Database,
    private readonly codec: DocumentCodec,
  ) {}

  /**
   * Makes the configured realms and clients the stored ones. A realm that has left the settings stops being
   * served, but its keys, saved consents and history stay, so that a slip in a file loses nothing.
   */
  applyConfiguration(realms: RealmDocument[]): Promise<void> {
    return this.database.transaction(async (sql) => {
      await sql.query(`SELECT pg_advisory_xact_lock(hashtext('consentry realms'))`);
      await sql.query(`DELETE FROM realms WHERE source = 'config' AND id <> ALL ($1)`, [
        realms.map(({ id }) => id),
      ]);
      for (const realm of realms) {
        await this.putRealm(sql, realm, 'config');
        await sql.query(`DELETE FROM clients WHERE realm_id = $1 AND source = 'config'`, [realm.id]);
        await this.putClients(sql, realm.id, realm.clients ?? [], 'config');
      }
    });
  }

  async realms(): Promise<RealmDocument[]> {
    const rows = await this.database.query<RealmRow>('SELECT * FROM realms ORDER BY id');
    return Promise.all(rows.map((row) => this.codec.decodeRealm(row)));
  }

  async clients(realmId: string): Promise<ClientDocument[]> {
    const rows = await this.database.query<ClientRow>('SELECT * FROM clients WHERE realm_id = $1', [realmId]);
    return Promise.all(rows.map((row) => this.codec.decodeClient(row)));
  }

  private async putRealm(sql: Sql, realm: RealmDocument, source: Source): Promise<void> {
    const { json, sealedSecrets } = await this.codec.encodeRealm(realm);
    await sql.query(
      `INSERT INTO realms (id, source, document, sealed_secrets, revision)
       VALUES ($1, $2, $3, $4, nextval('document_revisions'))
       ON CONFLICT (id) DO UPDATE SET ${REPLACE_DOCUMENT}`,
      [realm.id, source, json, sealedSecrets],
    );
  }

  private async putClients(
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
}

const REPLACE_DOCUMENT = `source = excluded.source, document = excluded.document,
  sealed_secrets = excluded.sealed_secrets, revision = excluded.revision`;
