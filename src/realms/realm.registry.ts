import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { OwnKeyProvider } from '../keys/own/own-key.provider.js';
import { Client } from './client.js';
import { CONFIGURED_REALMS, type ConfiguredRealms } from './configured-realms.js';
import { keyNeedsOf, Realm } from './realm.js';
import { RealmStore } from './realm.store.js';

/** Every stored realm, in memory, so that no request waits for a document. */
@Injectable()
export class RealmRegistry implements OnModuleInit {
  private readonly realms = new Map<string, Realm>();

  constructor(
    private readonly store: RealmStore,
    private readonly ownKeys: OwnKeyProvider,
    @Inject(CONFIGURED_REALMS) private readonly configured: ConfiguredRealms,
  ) {}

  async onModuleInit(): Promise<void> {
    if (this.configured) await this.store.applyConfiguration(this.configured);
    for (const document of await this.store.realms()) {
      const keys = await this.ownKeys.ringOf(document.id, keyNeedsOf(document));
      const clients = (await this.store.clients(document.id)).map((client) => new Client(client));
      this.realms.set(
        document.id,
        new Realm(document, keys, new Map(clients.map((client) => [client.id, client]))),
      );
    }
  }

  find(id: string): Realm | undefined {
    return this.realms.get(id);
  }

  all(): Realm[] {
    return [...this.realms.values()];
  }
}
