import { Injectable } from '@nestjs/common';
import { OwnKeyProvider } from '../../keys/own/own-key.provider.js';
import type { Sql } from '../../platform/database/database.js';
import { invalid, notFound, Problem } from '../../platform/http/problem.js';
import type { JsonObject } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { StartupError } from '../../platform/startup-error.js';
import { Dependants } from '../dependants.js';
import type { ClientDocument } from '../documents/client.document.js';
import type { RealmDocument } from '../documents/realm.document.js';
import { keyNeedsOf } from '../key-needs.js';
import { RealmRegistry } from '../realm.registry.js';
import { RealmStore, type Stored } from '../realm.store.js';
import { readClientBody, readRealmBody } from './put-bodies.js';

export interface Put<Document> {
  document: Document;
  created: boolean;
}

/** Changes to realms and clients. Each holds on this instance when it is answered, and on others within a poll. */
@Injectable()
export class Administration {
  constructor(
    private readonly store: RealmStore,
    private readonly registry: RealmRegistry,
    private readonly dependants: Dependants,
    private readonly ownKeys: OwnKeyProvider,
  ) {}

  async realm(id: string, sql?: Sql): Promise<Stored<RealmDocument>> {
    const stored = await this.store.realm(id, sql);
    if (!stored || stored.source === 'retired') throw noSuchRealm(id);
    return stored;
  }

  async client(realmId: string, id: string, sql?: Sql): Promise<Stored<ClientDocument>> {
    const stored = await this.store.client(realmId, id, sql);
    if (!stored) throw notFound(`client ${quote(id)} in the realm ${quote(realmId)}`);
    return stored;
  }

  /** With `clients`, the body lists all of the realm's clients. Without, they stay as they are. */
  putRealm(id: string, body: JsonObject): Promise<Put<RealmDocument>> {
    return this.write(async (sql) => {
      const row = await this.store.realm(id, sql);
      const stored = writable(row, 'realm');
      if (row?.source === 'retired') await this.store.releaseClients(sql, id);
      const storedClients = await this.store.clientsSince(id, '0', sql);
      const document = readRealmBody(id, body, stored, storedClients);
      await this.checkKeys(document, document.clients ?? storedClients);
      await this.store.putRealm(sql, document, 'api');
      if (document.clients) {
        const listed = new Set(document.clients.map((client) => client.client_id));
        await this.removeClients(
          sql,
          id,
          storedClients.map((client) => client.client_id).filter((each) => !listed.has(each)),
        );
        await this.store.putClients(sql, id, document.clients, 'api');
      }
      return { document, created: !stored };
    });
  }

  putClient(realmId: string, id: string, body: JsonObject): Promise<Put<ClientDocument>> {
    return this.write(async (sql) => {
      const realm = await this.realm(realmId, sql);
      const stored = writable(await this.store.client(realmId, id, sql), 'client');
      const document = readClientBody(id, body, stored);
      await this.checkKeys(realm.document, [document]);
      await this.store.putClients(sql, realmId, [document], 'api');
      return { document, created: !stored };
    });
  }

  /** The data goes first, so that a call that fails midway can be repeated, and again for what came meanwhile. */
  async deleteRealm(id: string): Promise<void> {
    if (!writable(await this.store.realm(id), 'realm')) throw noSuchRealm(id);
    await this.dependants.clearRealm(id);
    await this.write((sql) => this.store.deleteRealm(sql, id));
    await this.dependants.clearRealm(id);
  }

  async deleteClient(realmId: string, id: string): Promise<void> {
    writable(await this.client(realmId, id), 'client');
    await this.dependants.clearClient(realmId, id);
    await this.write((sql) => this.removeClients(sql, realmId, [id]));
  }

  private async removeClients(sql: Sql, realmId: string, ids: string[]): Promise<void> {
    for (const id of ids) await this.dependants.clearClient(realmId, id);
    await this.store.deleteClients(sql, realmId, ids);
  }

  private async write<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    const result = await this.store.write(work);
    await this.registry.refresh();
    return result;
  }

  /** A key file may have no key for the realm's algorithms. */
  private async checkKeys(realm: RealmDocument, clients: ClientDocument[]): Promise<void> {
    const needs = keyNeedsOf(realm, clients);
    if (this.registry.find(realm.id)?.keySchedule.meets(needs)) return;
    try {
      await this.ownKeys.scheduleOf(realm.id, needs);
    } catch (error) {
      throw error instanceof StartupError ? invalid(error.faults) : error;
    }
  }
}

const noSuchRealm = (id: string) => notFound(`realm ${quote(id)}`);

function writable<Document>(stored: Stored<Document> | undefined, what: string): Document | undefined {
  if (stored?.source !== 'config') return stored?.document;
  throw new Problem(409, 'read_only', `This ${what} is defined by CONFIG_FILE or AS_ISSUER; change it there`);
}
