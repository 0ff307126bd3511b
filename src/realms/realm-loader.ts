import { Injectable } from '@nestjs/common';
import type { KeyNeeds } from '../keys/own/key-ring.js';
import { OwnKeyProvider } from '../keys/own/own-key.provider.js';
import { Client } from './client.js';
import type { RealmDocument } from './documents/realm.document.js';
import { keyNeedsOf } from './key-needs.js';
import { latestOf, Realm } from './realm.js';
import { ClientStore } from './storage/client.store.js';
import { RealmStore, type Revisions } from './storage/realm.store.js';

export interface Loaded {
  revisions: Revisions;
  document: RealmDocument;
  clients: Map<string, Client>;
  /** Absent for a retired realm. */
  realm?: Realm;
}

/** Brings one realm in memory up to its stored revisions, reading only what has changed. */
@Injectable()
export class RealmLoader {
  constructor(
    private readonly realms: RealmStore,
    private readonly clients: ClientStore,
    private readonly ownKeys: OwnKeyProvider,
  ) {}

  /** Undefined if the realm has just been deleted. */
  async load(revisions: Revisions, known?: Loaded): Promise<Loaded | undefined> {
    if (known?.revisions.revision !== revisions.revision) return this.loadWhole(revisions);
    const [before, after] = [known.revisions.last_client_revision, revisions.last_client_revision];
    if (before === after || !known.realm) return known;
    // A database that was restored has gone back to earlier revisions.
    if (Number(after) < Number(before)) return this.loadWhole(revisions);

    await this.updateClients(revisions, known.clients, before);
    // A client may have asked for an algorithm that the realm has had no key for.
    if (!known.realm.keySchedule.meets(needsOf(known))) return this.loadWhole(revisions);
    known.realm.revisions = revisions;
    return { ...known, revisions };
  }

  private async loadWhole(revisions: Revisions): Promise<Loaded | undefined> {
    const stored = await this.realms.find(revisions.id);
    if (!stored) return undefined;
    const loaded = { revisions, document: stored.document, clients: new Map<string, Client>() };
    if (stored.source === 'retired') return loaded;
    await this.updateClients(revisions, loaded.clients, '0');
    return {
      ...loaded,
      realm: new Realm(
        loaded.document,
        await this.ownKeys.scheduleOf(revisions.id, needsOf(loaded)),
        loaded.clients,
        revisions,
      ),
    };
  }

  private async updateClients(
    revisions: Revisions,
    clients: Map<string, Client>,
    since: string,
  ): Promise<void> {
    const realmId = revisions.id;
    for (const document of await this.clients.changedSince(realmId, since))
      clients.set(document.client_id, new Client(document, latestOf(revisions)));
    const remaining = await this.clients.idsUnless(realmId, clients.size);
    if (remaining) for (const id of clients.keys()) if (!remaining.has(id)) clients.delete(id);
  }
}

export const needsOf = ({ document, clients }: Pick<Realm, 'document' | 'clients'>): KeyNeeds =>
  keyNeedsOf(
    document,
    [...clients.values()].map((client) => client.document),
  );
