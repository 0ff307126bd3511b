import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { OwnKeyProvider } from '../../keys/own/own-key.provider.js';
import { invalid, notFound, Problem } from '../../platform/http/problem.js';
import type { JsonObject } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import type { ClientDocument } from '../documents/client.document.js';
import type { RealmDocument } from '../documents/realm.document.js';
import { under, unworkableIn, unworkableInClient } from '../documents/unworkable.js';
import { findViolations } from '../documents/write-rules.js';
import { keyNeedsOf } from '../key-needs.js';
import { RealmRegistry } from '../realm.registry.js';
import { ClientStore } from '../storage/client.store.js';
import { DocumentWriter } from '../storage/document-writer.js';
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
    private readonly writer: DocumentWriter,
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
      const storedClients = await this.clients.changedSince(id, '0', tx);
      // A retired realm's clients have left the file. If the body lists clients, those are new ones.
      const continuing = row?.source === 'retired' && Array.isArray(body.clients) ? [] : storedClients;
      const document = readRealmBody(id, body, stored, continuing);
      checkWorkable([
        ...unworkableIn(document),
        ...findViolations(document, stored),
        ...faultsOfClients(document, row?.document, storedClients),
      ]);
      this.checkKeys(document, document.clients ?? storedClients);

      await this.writer.putRealm(tx, document, 'api');
      if (document.clients) {
        const listed = new Set(document.clients.map(idOf));
        const kept = new Set(continuing.map(idOf).filter((each) => listed.has(each)));
        const deleted = storedClients.map(idOf).filter((each) => !kept.has(each));
        await this.writer.changeClients(tx, id, { source: 'api', put: document.clients, deleted });
      } else if (row?.source === 'retired') {
        await this.clients.makeWritable(tx, id);
      }
      return { document, created: !stored };
    });
  }

  putClient(realmId: string, id: string, body: JsonObject): Promise<Put<ClientDocument>> {
    return this.write(async (tx) => {
      const realm = await this.realm(realmId, tx);
      const stored = writable(await this.clients.find(realmId, id, tx), 'client');
      const document = readClientBody(id, body, stored);
      checkWorkable([...unworkableInClient(realm.document, document), ...findViolations(document, stored)]);
      this.checkKeys(realm.document, [document]);
      await this.writer.changeClients(tx, realmId, { source: 'api', put: [document] });
      return { document, created: !stored };
    });
  }

  deleteRealm(id: string): Promise<void> {
    return this.write(async (tx) => {
      if (!writable(await this.realms.find(id, tx), 'realm')) throw noSuchRealm(id);
      await this.writer.deleteRealm(tx, id);
    });
  }

  deleteClient(realmId: string, id: string): Promise<void> {
    return this.write(async (tx) => {
      writable(await this.client(realmId, id, tx), 'client');
      await this.writer.changeClients(tx, realmId, { source: 'api', deleted: [id] });
    });
  }

  private async write<T>(work: (tx: EntityManager) => Promise<T>): Promise<T> {
    const result = await this.realms.write(work);
    await this.registry.refresh();
    return result;
  }

  /** A key file may have no key for the realm's algorithms. */
  private checkKeys(realm: RealmDocument, clients: ClientDocument[]): void {
    checkWorkable(this.ownKeys.faultsFor(realm.id, keyNeedsOf(realm, clients)));
  }
}

/** Of those that the body lists; or else what this change would newly break in the clients that stay. */
function faultsOfClients(
  realm: RealmDocument,
  before: RealmDocument | undefined,
  staying: ClientDocument[],
): string[] {
  const stored = new Map(staying.map((client) => [client.client_id, client]));
  if (realm.clients)
    return realm.clients.flatMap((client, index) =>
      under(`clients[${index}]`, [
        ...unworkableInClient(realm, client),
        ...findViolations(client, stored.get(client.client_id)),
      ]),
    );
  return staying.flatMap((client) =>
    unworkableInClient(realm, client)
      .filter((fault) => !before || !unworkableInClient(before, client).includes(fault))
      .map((fault) => `in the client ${quote(client.client_id)}, ${fault}`),
  );
}

function checkWorkable(faults: string[]): void {
  if (faults.length > 0) throw invalid(faults);
}

const idOf = ({ client_id }: ClientDocument) => client_id;

const noSuchRealm = (id: string) => notFound(`realm ${quote(id)}`);

function writable<Document>(stored: Stored<Document> | undefined, what: string): Document | undefined {
  if (stored?.source !== 'config') return stored?.document;
  throw new Problem(409, 'read_only', `This ${what} is defined by CONFIG_FILE or AS_ISSUER; change it there`);
}
