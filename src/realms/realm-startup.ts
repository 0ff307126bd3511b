import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { ConfiguredRealms } from './configured-realms.js';
import type { RealmDocument } from './documents/realm.document.js';
import { RealmRegistry } from './realm.registry.js';
import { ClientStore } from './storage/client.store.js';
import { DocumentCodec } from './storage/document-codec.js';
import { RealmStore } from './storage/realm.store.js';
import { Resealer } from './storage/resealer.js';

/** What a starting instance does about realms, before it serves. */
@Injectable()
export class RealmStartup {
  constructor(
    private readonly resealer: Resealer,
    private readonly realms: RealmStore,
    private readonly clients: ClientStore,
    private readonly codec: DocumentCodec,
    private readonly registry: RealmRegistry,
  ) {}

  /** It empties the list, or the file's copy of every client would stay in memory beside the one that is served. */
  async run(configured: ConfiguredRealms): Promise<void> {
    await this.resealer.reseal();
    if (configured) await this.store(configured.splice(0));
    await this.registry.start();
  }

  /**
   * Makes the configured realms and clients the stored ones. A realm that has left the settings stops being
   * served, but all that it has stays, so that a slip in a file loses nothing.
   */
  private store(configured: RealmDocument[]): Promise<void> {
    return this.realms.write(async (tx) => {
      await this.realms.retireConfigured(
        tx,
        configured.map(({ id }) => id),
      );
      for (const realm of configured) {
        const fingerprints = this.codec.fingerprints(realm);
        if (!(await this.realms.isConfiguredAs(tx, realm.id, fingerprints))) await this.replace(tx, realm);
        await this.realms.setFingerprint(tx, realm.id, fingerprints[0]);
      }
    });
  }

  private async replace(tx: EntityManager, realm: RealmDocument): Promise<void> {
    await this.realms.put(tx, realm, 'config');
    await this.clients.deleteConfigured(tx, realm.id);
    await this.clients.put(tx, realm.id, realm.clients ?? [], 'config');
    await this.realms.touchClients(tx, realm.id);
  }
}
