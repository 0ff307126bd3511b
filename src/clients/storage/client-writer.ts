import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Lifecycles } from '../../realms/storage/lifecycles.js';
import { RealmStore } from '../../realms/storage/realm.store.js';
import type { ClientDocument } from '../client.document.js';
import { ClientStore } from './client.store.js';
import type { Departure } from './generation.entity.js';
import { Generations } from './generations.js';

export interface ClientChanges {
  source: 'config' | 'api';
  /** Created or replaced. From the settings, these are all that they list. */
  put?: ClientDocument[];
  /** Removed with all that they have. One that is also put starts afresh. */
  deleted?: string[];
}

/** Stores and removes clients together with what hangs on them, whether the change comes over REST or from the file. */
@Injectable()
export class ClientWriter {
  constructor(
    private readonly realms: RealmStore,
    private readonly clients: ClientStore,
    private readonly generations: Generations,
    private readonly lifecycles: Lifecycles,
  ) {}

  /** It is part of a `RealmStore.write` or `writeClient`, so the change is made whole or not at all. */
  async change(
    tx: EntityManager,
    realmId: string,
    { source, put = [], deleted = [] }: ClientChanges,
  ): Promise<void> {
    const ids = put.map(({ client_id }) => client_id);
    // A client that leaves the file loses its document, and nothing else that it has.
    if (source === 'config')
      await this.generations.noteLeftFile(
        tx,
        realmId,
        await this.clients.deleteConfiguredExcept(tx, realmId, ids),
      );
    // If it returns to the file it is the one that left. Any other with a departed client's id is a new one.
    const ways: Departure[] = source === 'config' ? ['deleted'] : ['deleted', 'left_file'];
    const ended = [...deleted, ...(await this.generations.listDeparted(tx, realmId, ids, ways))];
    if (ended.length > 0) await this.lifecycles.removeClients(tx, realmId, ended);

    // From here the realm's other writers wait, so all that can take long has been done.
    const revision = await this.realms.advanceClientRevision(tx, realmId);
    if (ended.length > 0) {
      await this.generations.endClients(tx, realmId, ended, revision);
      // Logins went on during the removal, and some may have saved a consent.
      await this.lifecycles.removeClients(tx, realmId, ended, ['consents']);
    }
    await this.clients.put(tx, realmId, put, source, revision);
    await this.generations.noteReturned(tx, realmId, ids);
  }
}
