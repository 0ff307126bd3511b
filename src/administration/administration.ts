import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { ClientDocument } from '../clients/client.document.js';
import { listSigningAlgs } from '../clients/client.js';
import { lintClient } from '../clients/lint-client.js';
import { ClientWriter } from '../clients/storage/client-writer.js';
import { ClientStore } from '../clients/storage/client.store.js';
import { Generations } from '../clients/storage/generations.js';
import { OwnKeyProvider } from '../keys/own/own-key.provider.js';
import { Lifecycles } from '../realms/storage/lifecycles.js';
import { invalid, notFound, Problem } from '../platform/http/problem.js';
import type { JsonObject } from '../platform/json.js';
import { quote } from '../platform/quote.js';
import { Serial } from '../platform/serial.js';
import { type Fault, under } from '../platform/validation/fault.js';
import type { RealmDocument } from '../realms/documents/realm.document.js';
import { selectErrors } from '../realms/lint/diagnostic.js';
import { lintRealm } from '../realms/lint/lint-realm.js';
import { listKeyNeeds } from '../realms/own-keys/key-needs.js';
import { RealmRegistry } from '../realms/realm.registry.js';
import type { Stored } from '../realms/storage/realm.entity.js';
import { RealmStore } from '../realms/storage/realm.store.js';
import { readClientBody, readRealmBody } from './put-bodies.js';
import type { RealmWithClients } from './realm-with-clients.document.js';

export interface Put<Document> {
  document: Document;
  created: boolean;
}

/** Changes to realms and clients. Each holds on this instance when it is answered, and on others within a poll. */
@Injectable()
export class Administration {
  /** A queue of their own, since a deletion may have millions of consents to revoke. */
  private readonly clientPuts = new Serial();

  constructor(
    private readonly realms: RealmStore,
    private readonly clients: ClientStore,
    private readonly registry: RealmRegistry,
    private readonly writer: ClientWriter,
    private readonly generations: Generations,
    private readonly lifecycles: Lifecycles,
    private readonly ownKeys: OwnKeyProvider,
  ) {}

  async getRealm(id: string, tx?: EntityManager): Promise<Stored<RealmDocument>> {
    const stored = await this.realms.find(id, tx);
    if (!stored || stored.source === 'retired') throw noSuchRealm(id);
    return stored;
  }

  async getClient(realmId: string, id: string, tx?: EntityManager): Promise<Stored<ClientDocument>> {
    const stored = await this.clients.find(realmId, id, tx);
    if (!stored) throw notFound(`client ${quote(id)} in the realm ${quote(realmId)}`);
    return stored;
  }

  /** With `clients`, the body lists all of the realm's clients. Without, they stay as they are. */
  async putRealm(id: string, body: JsonObject): Promise<Put<RealmWithClients>> {
    const put = await this.realms.write(async (tx) => {
      const row = await this.realms.find(id, tx);
      const stored = requireWritable(row, 'realm');
      const storedClients = await this.clients.findAll({ realm_id: id }, tx);
      // A retired realm's clients have left the file. If the body lists clients, those are new ones.
      const continuing = row?.source === 'retired' && Array.isArray(body.clients) ? [] : storedClients;
      const document = readRealmBody(id, body, stored, continuing);
      refuse([
        ...selectErrors(lintRealm(document), stored && lintRealm(stored)),
        ...findClientErrors(document, stored ?? document, storedClients),
      ]);
      this.checkKeys(document, document.clients ?? storedClients);

      await this.realms.put(tx, document, 'api');
      if (document.clients) {
        const listed = new Set(document.clients.map(toId));
        const kept = new Set(continuing.map(toId).filter((each) => listed.has(each)));
        const deleted = storedClients.map(toId).filter((each) => !kept.has(each));
        await this.writer.change(tx, id, { source: 'api', put: document.clients, deleted });
      } else if (row?.source === 'retired') {
        await this.clients.makeWritable(tx, id);
      }
      return { document, created: !stored };
    });
    await this.registry.refresh();
    return put;
  }

  async putClient(realmId: string, id: string, body: JsonObject): Promise<Put<ClientDocument>> {
    const work = async (tx: EntityManager) => {
      const { document: realm } = await this.getRealm(realmId, tx);
      const stored = requireWritable(await this.clients.find(realmId, id, tx), 'client');
      const document = readClientBody(id, body, stored);
      refuse(selectErrors(lintClient(realm, document), stored && lintClient(realm, stored)));
      this.checkKeys(realm, [document]);
      await this.writer.change(tx, realmId, { source: 'api', put: [document] });
      return { document, created: !stored };
    };
    const put = await this.realms.writeClient(realmId, id, work, this.clientPuts);
    await this.registry.refresh();
    return put;
  }

  async deleteRealm(id: string): Promise<void> {
    await this.realms.write(async (tx) => {
      if (!requireWritable(await this.realms.find(id, tx), 'realm')) throw noSuchRealm(id);
      await this.generations.endRealm(tx, id);
      await this.lifecycles.removeRealm(tx, id);
    });
    await this.registry.refresh();
  }

  async deleteClient(realmId: string, id: string): Promise<void> {
    await this.realms.writeClient(realmId, id, async (tx) => {
      requireWritable(await this.getClient(realmId, id, tx), 'client');
      await this.writer.change(tx, realmId, { source: 'api', deleted: [id] });
    });
    await this.registry.refresh();
  }

  /** A key file may have no key for the realm's algorithms. */
  private checkKeys(realm: RealmDocument, clients: ClientDocument[]): void {
    refuse(this.ownKeys.faultsFor(realm.id, listKeyNeeds(realm, listSigningAlgs(realm, clients))));
  }
}

/** Of those that the body lists; or else what this change would newly break in the clients that stay. */
function findClientErrors(
  realm: RealmWithClients,
  before: RealmDocument,
  stored: ClientDocument[],
): (Fault | string)[] {
  const byId = new Map(stored.map((client) => [client.client_id, client]));
  if (realm.clients)
    return realm.clients.flatMap((client, index) => {
      const replaced = byId.get(client.client_id);
      const errors = selectErrors(lintClient(realm, client), replaced && lintClient(before, replaced));
      return under(['clients', index], errors);
    });
  return stored.flatMap((client) =>
    selectErrors(lintClient(realm, client))
      .map(String)
      .filter((fault) => !lintClient(before, client).map(String).includes(fault))
      .map((fault) => `in the client ${quote(client.client_id)}, ${fault}`),
  );
}

function refuse(faults: (Fault | string)[]): void {
  if (faults.length > 0) throw invalid(faults);
}

const toId = ({ client_id }: ClientDocument) => client_id;

const noSuchRealm = (id: string) => notFound(`realm ${quote(id)}`);

function requireWritable<Document>(stored: Stored<Document> | undefined, what: string): Document | undefined {
  if (stored?.source !== 'config') return stored?.document;
  throw new Problem(409, 'read_only', `This ${what} is defined by CONFIG_FILE or AS_ISSUER; change it there`);
}
