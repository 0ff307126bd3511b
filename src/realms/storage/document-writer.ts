import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import type { EntityManager } from 'typeorm';
import { Lifecycles } from '../../platform/database/lifecycles.js';
import type { ClientDocument } from '../documents/client.document.js';
import type { RealmDocument } from '../documents/realm.document.js';
import { ClientStore } from './client.store.js';
import { DeletedRealmStore } from './deleted-realm.store.js';
import { Generations } from './generations.js';
import { FollowsRealms, type RealmFollower } from './realm-followers.js';
import type { Source } from './realm.entity.js';
import { RealmStore } from './realm.store.js';

export interface ClientChanges {
  source: 'config' | 'api';
  /** Created or replaced. */
  put?: ClientDocument[];
  /** Removed with all that they have. One that is also put starts afresh. */
  deleted?: string[];
}

/**
 * Stores and removes documents together with what hangs on them, whether the change comes over REST or from the file.
 * Each method is part of one `RealmStore.write`, so a change is made whole or not at all.
 */
@Injectable()
export class DocumentWriter {
  constructor(
    private readonly realms: RealmStore,
    private readonly clients: ClientStore,
    private readonly generations: Generations,
    private readonly deletedRealms: DeletedRealmStore,
    private readonly lifecycles: Lifecycles,
    private readonly discovery: DiscoveryService,
  ) {}

  async putRealm(tx: EntityManager, realm: RealmDocument, source: Source): Promise<void> {
    if (await this.realms.exists(tx, realm.id)) return this.store(tx, realm, source);
    // An instance that had not yet seen an earlier namesake go may have written for it since.
    await this.lifecycles.removeRealm(tx, realm.id);
    await this.store(tx, realm, source);
    const deletedAt = await this.deletedRealms.deletedAt(tx, realm.id);
    if (deletedAt) await this.generations.renewRealm(tx, realm.id, deletedAt);
    await this.realms.touchClients(tx, realm.id);
  }

  async deleteRealm(tx: EntityManager, id: string): Promise<void> {
    await this.generations.holdBackFlows(tx, id);
    await this.lifecycles.removeRealm(tx, id);
    await this.deletedRealms.note(tx, id);
  }

  async changeClients(
    tx: EntityManager,
    realmId: string,
    { source, put = [], deleted = [] }: ClientChanges,
  ): Promise<void> {
    const ids = new Set(put.map(({ client_id }) => client_id));
    // A client that returns to the file is the one that left it. Any other with a departed client's id is a new one.
    const namesakes = await this.generations.departed(
      tx,
      realmId,
      [...ids],
      source === 'config' ? ['deleted'] : ['deleted', 'left_file'],
    );
    const ended = [...deleted, ...namesakes];

    if (ended.length > 0) await this.lifecycles.removeClients(tx, realmId, ended);
    await this.clients.put(tx, realmId, put, source);
    await this.generations.noteReturned(tx, realmId, [...ids]);
    await this.generations.renew(
      tx,
      realmId,
      ended.filter((id) => ids.has(id)),
      null,
    );
    await this.generations.renew(
      tx,
      realmId,
      ended.filter((id) => !ids.has(id)),
      'deleted',
    );
    await this.realms.touchClients(tx, realmId);
    if (ended.length > 0) await this.revokeLateConsents(tx, realmId, ended);
  }

  /** Takes away the documents of the file's clients that it no longer lists, and nothing else that they have. */
  async keepConfiguredClients(tx: EntityManager, realmId: string, listed: ClientDocument[]): Promise<void> {
    const left = await this.clients.deleteConfiguredExcept(
      tx,
      realmId,
      listed.map(({ client_id }) => client_id),
    );
    await this.generations.noteLeftFile(tx, realmId, left);
  }

  private async store(tx: EntityManager, document: RealmDocument, source: Source): Promise<void> {
    const revision = await this.realms.put(tx, document, source);
    for (const { instance } of this.discovery.getProviders({ metadataKey: FollowsRealms.KEY }))
      await (instance as RealmFollower).onRealmStored(tx, { document, source, revision });
  }

  /** Logins went on during the removal, and some may have saved a consent. They are held back for this last step alone. */
  private async revokeLateConsents(tx: EntityManager, realmId: string, clientIds: string[]): Promise<void> {
    await this.generations.holdBackFlows(tx, realmId);
    await this.lifecycles.removeClients(tx, realmId, clientIds, ['consents']);
  }
}
