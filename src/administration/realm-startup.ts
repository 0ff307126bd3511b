import { Inject, Injectable } from '@nestjs/common';
import { Clients } from '../clients/clients.js';
import { lintClient } from '../clients/lint-client.js';
import { ClientWriter } from '../clients/storage/client-writer.js';
import { OwnKeyProvider } from '../keys/own/own-key.provider.js';
import { SecretBox } from '../keys/secret-box.js';
import { type Logger, LOGGER } from '../platform/logger.js';
import { type Diagnostic, selectWarnings } from '../realms/lint/diagnostic.js';
import { lintRealm } from '../realms/lint/lint-realm.js';
import { Realm } from '../realms/realm.js';
import { RealmRegistry } from '../realms/realm.registry.js';
import { RealmStore } from '../realms/storage/realm.store.js';
import type { ConfiguredRealms } from './configured-realms.js';
import type { RealmWithClients } from './realm-with-clients.document.js';
import { Resealer } from './resealer.js';

/** What a starting instance does about realms. What it stores holds for every instance, so it first checks all that it can. */
@Injectable()
export class RealmStartup {
  constructor(
    private readonly resealer: Resealer,
    private readonly realms: RealmStore,
    private readonly writer: ClientWriter,
    private readonly clients: Clients,
    private readonly box: SecretBox,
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
    for (const realm of this.registry.all()) this.logWarnings(realm);
  }

  private logWarnings(realm: Realm): void {
    const warn = (diagnostics: Diagnostic[], client_id?: string) => {
      for (const fault of selectWarnings(diagnostics).map(String))
        this.logger.warn({ realm: realm.id, client_id, fault }, 'a setting can never work');
    };
    warn(lintRealm(realm.document));
    for (const { id, document } of this.clients.list(realm)) warn(lintClient(realm.document, document), id);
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
  private store(configured: RealmWithClients[]): Promise<void> {
    return this.realms.write(async (tx) => {
      for (const realm of configured) {
        const fingerprints = this.box.fingerprints(JSON.stringify(realm));
        if (!(await this.realms.isConfiguredAs(tx, realm.id, fingerprints))) {
          await this.realms.put(tx, realm, 'config');
          await this.writer.change(tx, realm.id, { source: 'config', put: realm.clients });
        }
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
}
