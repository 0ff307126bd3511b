import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { OwnKeyProvider } from '../keys/own/own-key.provider.js';
import { LOGGER, type Logger } from '../platform/logger.js';
import type { ConfiguredRealms } from './configured-realms.js';
import type { RealmDocument } from './documents/realm.document.js';
import { unserviceableIn, unserviceableInClient } from './documents/unserviceable.js';
import { Realm } from './realm.js';
import { RealmRegistry } from './realm.registry.js';
import { DocumentCodec } from './storage/document-codec.js';
import { DocumentWriter } from './storage/document-writer.js';
import { RealmStore } from './storage/realm.store.js';
import { Resealer } from './storage/resealer.js';

/** What a starting instance does about realms. What it stores holds for every instance, so it first checks all that it can. */
@Injectable()
export class RealmStartup {
  constructor(
    private readonly resealer: Resealer,
    private readonly realms: RealmStore,
    private readonly writer: DocumentWriter,
    private readonly codec: DocumentCodec,
    private readonly ownKeys: OwnKeyProvider,
    private readonly registry: RealmRegistry,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** It empties the list, or the file's copy of every client would stay in memory beside the one that is served. */
  async run(configured: ConfiguredRealms): Promise<void> {
    await this.resealer.checkSecret();
    if (configured) await this.check(configured.map(({ id }) => id));
    await this.resealer.reseal();
    if (configured) await this.store(configured.splice(0));
    await this.registry.start();
    for (const realm of this.registry.all()) this.warnIfUnworkable(realm);
  }

  private warnIfUnworkable({ id, document, clients }: Realm): void {
    const warn = (faults: string[], client_id?: string) => {
      for (const fault of faults)
        this.logger.warn({ realm: id, client_id, fault }, 'a setting can never work');
    };
    warn(unserviceableIn(document));
    for (const client of clients.values()) warn(unserviceableInClient(document, client.document), client.id);
  }

  private async check(configuredIds: string[]): Promise<void> {
    await this.registry.checkStored(configuredIds);
    // With no needs, this only opens the keys that are stored.
    for (const id of configuredIds) await this.ownKeys.scheduleOf(id, { signingAlgs: [] });
  }

  /**
   * Makes the configured realms and clients the stored ones. One that has left the settings stops being served, but
   * all that it has stays, so that a slip in a file loses nothing.
   */
  private store(configured: RealmDocument[]): Promise<void> {
    return this.realms.write(async (tx) => {
      for (const realm of configured) {
        const fingerprints = this.codec.fingerprints(realm);
        if (!(await this.realms.isConfiguredAs(tx, realm.id, fingerprints))) await this.replace(tx, realm);
        await this.realms.setFingerprint(tx, realm.id, fingerprints[0]);
      }
      const kept = configured.map(({ id }) => id);
      // Logged before the commit, which may take effect even if its answer is lost.
      for (const realm of await this.realms.retireConfigured(tx, kept))
        this.logger.warn(
          { realm },
          'realm is being retired, since the settings no longer have it; its data is kept',
        );
    });
  }

  private async replace(tx: EntityManager, realm: RealmDocument): Promise<void> {
    const { id, clients = [] } = realm;
    await this.writer.putRealm(tx, realm, 'config');
    await this.writer.keepConfiguredClients(tx, id, clients);
    await this.writer.changeClients(tx, id, { source: 'config', put: clients });
  }
}
