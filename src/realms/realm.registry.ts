import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { OwnKeyProvider } from '../keys/own/own-key.provider.js';
import { LOGGER, type Logger } from '../platform/logger.js';
import { Repeater } from '../platform/repeater.js';
import { Serial } from '../platform/serial.js';
import { Client } from './client.js';
import { CONFIGURED_REALMS, type ConfiguredRealms } from './configured-realms.js';
import type { RealmDocument } from './documents/realm.document.js';
import { keyNeedsOf } from './key-needs.js';
import { Realm } from './realm.js';
import { RealmStore, type Revisions } from './realm.store.js';

const POLL_MS = 500;

interface Entry {
  document: RealmDocument;
  /** Absent for a retired realm. */
  realm?: Realm;
  revisions: Revisions;
}

/**
 * Every stored realm, in memory, so that no request waits for a document. It polls the revisions rather than
 * listening for notifications: a poll cannot miss a change during an outage, and works through any pooler.
 */
@Injectable()
export class RealmRegistry implements OnModuleInit, OnModuleDestroy {
  private readonly entries = new Map<string, Entry>();
  private readonly refreshes = new Serial();
  private readonly poller: Repeater;

  constructor(
    private readonly store: RealmStore,
    private readonly ownKeys: OwnKeyProvider,
    @Inject(CONFIGURED_REALMS) private readonly configured: ConfiguredRealms,
    @Inject(LOGGER) logger: Logger,
  ) {
    this.poller = new Repeater('reloading realms', logger);
  }

  async onModuleInit(): Promise<void> {
    if (this.configured) await this.store.applyConfiguration(this.configured);
    await this.refresh();
    this.poller.start(POLL_MS, () => this.refresh());
  }

  onModuleDestroy(): Promise<void> {
    return this.poller.stop();
  }

  find(id: string): Realm | undefined {
    return this.entries.get(id)?.realm;
  }

  all(): Realm[] {
    return [...this.entries.values()].flatMap(({ realm }) => realm ?? []);
  }

  /** Retired realms included: they are not served, but retention and erasure still apply to them. */
  documents(): RealmDocument[] {
    return [...this.entries.values()].map(({ document }) => document);
  }

  /** Resolves once all that was committed before the call is in memory. */
  refresh(): Promise<void> {
    return this.refreshes.run(async () => {
      const stored = new Map((await this.store.revisions()).map((revisions) => [revisions.id, revisions]));
      for (const id of this.entries.keys()) if (!stored.has(id)) this.entries.delete(id);

      // A realm that cannot be loaded does not keep the others from being reloaded.
      const failures: unknown[] = [];
      for (const revisions of stored.values())
        await this.reload(revisions).catch((error: unknown) => failures.push(error));
      if (failures.length > 0) throw failures[0];
    });
  }

  private async reload(revisions: Revisions): Promise<void> {
    const { id } = revisions;
    const known = this.entries.get(id);
    if (known?.revisions.revision !== revisions.revision) {
      const stored = await this.store.realm(id);
      if (!stored) return;
      const { document, source } = stored;
      this.entries.set(id, {
        document,
        revisions,
        realm: source === 'retired' ? undefined : await this.compile(document),
      });
    } else if (known.realm && known.revisions.clients_revision !== revisions.clients_revision) {
      // A database that was restored has gone back to earlier revisions.
      const since =
        Number(revisions.clients_revision) > Number(known.revisions.clients_revision)
          ? known.revisions.clients_revision
          : '0';
      await this.updateClients(id, known.realm.clients as Map<string, Client>, since);
      // A client may have asked for an algorithm that the realm has had no key for.
      if (!known.realm.keys.meets(needsOf(known.document, known.realm.clients)))
        known.realm = await this.compile(known.document);
      known.revisions = revisions;
    }
  }

  private async compile(document: RealmDocument): Promise<Realm> {
    const clients = new Map<string, Client>();
    await this.updateClients(document.id, clients, '0');
    return new Realm(document, await this.ownKeys.ringOf(document.id, needsOf(document, clients)), clients);
  }

  /** Reads only what changed, so that one write costs little in a realm of many clients. */
  private async updateClients(realmId: string, clients: Map<string, Client>, since: string): Promise<void> {
    for (const document of await this.store.clientsSince(realmId, since))
      clients.set(document.client_id, new Client(document));
    const remaining = await this.store.clientIdsUnless(realmId, clients.size);
    if (remaining) for (const id of clients.keys()) if (!remaining.has(id)) clients.delete(id);
  }
}

const needsOf = (realm: RealmDocument, clients: ReadonlyMap<string, Client>) =>
  keyNeedsOf(
    realm,
    [...clients.values()].map(({ document }) => document),
  );
