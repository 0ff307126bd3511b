import { Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { Refusal } from '../oauth/refusal.js';
import { quote } from '../platform/quote.js';
import type { RealmDocument } from '../realms/documents/realm.document.js';
import type { Realm } from '../realms/realm.js';
import { RealmRegistry } from '../realms/realm.registry.js';
import { ClientCache } from './client-cache.js';
import type { Client } from './client.js';
import { ClientStore } from './storage/client.store.js';
import { Generations } from './storage/generations.js';

/**
 * Finds a realm's clients. Stored ones are in memory, and are brought up to date as part of loading the realm, so they
 * are as fresh as the `Realm` that the caller has.
 */
@Injectable()
export class Clients {
  /** By the realm's document, so that they are read anew whenever that is, as after an outage. */
  private readonly caches = new WeakMap<RealmDocument, ClientCache>();

  constructor(
    private readonly store: ClientStore,
    private readonly generations: Generations,
    registry: RealmRegistry,
  ) {
    registry.loadClients = (realm, revision) => this.load(realm, revision);
  }

  find(realm: Realm, id: string): Promise<Client | undefined> {
    return Promise.resolve(this.caches.get(realm.document)?.byId.get(id));
  }

  /** Those of the clients that the rows name, by their ids. */
  async findEach(realm: Realm, rows: { client_id: string }[]): Promise<Map<string, Client | undefined>> {
    const ids = rows.map(({ client_id }) => client_id);
    return new Map(await Promise.all(ids.map(async (id) => [id, await this.find(realm, id)] as const)));
  }

  async require(realm: Realm, id: string): Promise<Client> {
    const client = await this.find(realm, id);
    if (!client) throw new Refusal('client.unknown', `the realm has no client ${quote(id)}`);
    return client;
  }

  list(realm: Realm): Iterable<Client> {
    return this.caches.get(realm.document)?.byId.values() ?? [];
  }

  /** Whether it is among the `origins` of any client. */
  hasOrigin(realm: Realm, origin: string): boolean {
    return this.caches.get(realm.document)?.origins.has(origin) ?? false;
  }

  /** The revision that a flow begins from, even if its client has no document. Read it before finding the client. */
  getRevision(realm: Realm): number {
    return this.caches.get(realm.document)?.revision ?? 0;
  }

  private async load(realm: RealmDocument, revision: number): Promise<Iterable<string>> {
    const cache = this.caches.get(realm) ?? new ClientCache(realm);
    // In this order, a client that is created again between the two reads is kept.
    const deleted = await this.generations.listDeletedAfter(realm.id, cache.revision);
    const changed = await this.store.findAll({
      realm_id: realm.id,
      revision: MoreThan(String(cache.revision)),
    });
    cache.update(revision, deleted, changed);
    this.caches.set(realm, cache);
    return cache.signingAlgs.keys();
  }
}
