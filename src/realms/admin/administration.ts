import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { OwnKeyProvider } from '../../keys/own/own-key.provider.js';
import { Lifecycles } from '../../platform/database/lifecycles.js';
import { invalid, notFound, Problem } from '../../platform/http/problem.js';
import type { JsonObject } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { StartupError } from '../../platform/startup-error.js';
import type { ClientDocument } from '../documents/client.document.js';
import type { RealmDocument } from '../documents/realm.document.js';
import { keyNeedsOf } from '../key-needs.js';
import { RealmRegistry } from '../realm.registry.js';
import { ClientStore } from '../storage/client.store.js';
import type { Stored } from '../storage/realm.entity.js';
import { RealmStore } from '../storage/realm.store.js';
import { readClientBody, readRealmBody } from './put-bodies.js';

export interface Put<Document> {
  document: Document;
  created: boolean;
}

/** Changes to realms and clients. Each holds on this instance when it is answered, and on others within a poll. */
@Injectable()
export class Administration {
  constructor(
    private readonly realms: RealmStore,
    private readonly clients: ClientStore,
    private readonly registry: RealmRegistry,
    private readonly lifecycles: Lifecycles,
    private readonly ownKeys: OwnKeyProvider,
  ) {}

  async realm(id: string, tx?: EntityManager): Promise<Stored<RealmDocument>> {
    const stored = await this.realms.find(id, tx);
    if (!stored || stored.source === 'retired') throw noSuchRealm(id);
    return stored;
  }

  async client(realmId: string, id: string, tx?: EntityManager): Promise<Stored<ClientDocument>> {
    const stored = await this.clients.find(realmId, id, tx);
    if (!stored) throw notFound(`client ${quote(id)} in the realm ${quote(realmId)}`);
    return stored;
  }

  /** With `clients`, the body lists all of the realm's clients. Without, they stay as they are. */
  putRealm(id: string, body: JsonObject): Promise<Put<RealmDocument>> {
    return this.write(async (tx) => {
      const row = await this.realms.find(id, tx);
      const stored = writable(row, 'realm');
      if (row?.source === 'retired') await this.clients.makeWritable(tx, id);
      const storedClients = await this.clients.changedSince(id, '0', tx);
      const document = readRealmBody(id, body, stored, storedClients);
      await this.checkKeys(document, document.clients ?? storedClients);
      await this.realms.put(tx, document, 'api');
      if (document.clients) {
        const listed = new Set(document.clients.map((client) => client.client_id));
        const removed = storedClients.map((client) => client.client_id).filter((each) => !listed.has(each));
        if (removed.length > 0) await this.lifecycles.removeClients(tx, id, removed);
        await this.clients.put(tx, id, document.clients, 'api');
        await this.realms.touchClients(tx, id);
      }
      return { document, created: !stored };
    });
  }

  putClient(realmId: string, id: string, body: JsonObject): Promise<Put<ClientDocument>> {
    return this.write(async (tx) => {
      const realm = await this.realm(realmId, tx);
      const stored = writable(await this.clients.find(realmId, id, tx), 'client');
      const document = readClientBody(id, body, stored);
      await this.checkKeys(realm.document, [document]);
      await this.clients.put(tx, realmId, [document], 'api');
      await this.realms.touchClients(tx, realmId);
      return { document, created: !stored };
    });
  }

  deleteRealm(id: string): Promise<void> {
    return this.write(async (tx) => {
      if (!writable(await this.realms.find(id, tx), 'realm')) throw noSuchRealm(id);
      await this.lifecycles.removeRealm(tx, id);
    });
  }

  deleteClient(realmId: string, id: string): Promise<void> {
    return this.write(async (tx) => {
      writable(await this.client(realmId, id, tx), 'client');
      await this.lifecycles.removeClients(tx, realmId, [id]);
      await this.realms.touchClients(tx, realmId);
    });
  }

  private async write<T>(work: (tx: EntityManager) => Promise<T>): Promise<T> {
    const result = await this.realms.write(work);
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
