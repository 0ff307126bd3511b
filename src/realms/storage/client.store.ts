import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, MoreThan, Not, Repository } from 'typeorm';
import { type Lifecycle, OwnsTable } from '../../platform/database/lifecycle.js';
import { type PageRows, takeBoundedPage } from '../../platform/database/page-query.js';
import { slicesOf } from '../../platform/slices.js';
import type { ClientDocument } from '../documents/client.document.js';
import { DocumentCodec } from './document-codec.js';
import { ClientRow, nextRevision, type Source, type Stored } from './realm.entity.js';

@Injectable()
@OwnsTable()
export class ClientStore {
  readonly lifecycle: Lifecycle<ClientRow>;

  constructor(
    @InjectRepository(ClientRow) private readonly clients: Repository<ClientRow>,
    private readonly codec: DocumentCodec,
  ) {
    this.lifecycle = {
      table: clients,
      holds: 'documents',
      expiry: 'never',
      onSubjectErased: 'keep',
      onClientsRemoved: 'delete',
      onRealmRemoved: 'delete',
    };
  }

  async find(
    realm_id: string,
    client_id: string,
    manager = this.clients.manager,
  ): Promise<Stored<ClientDocument> | undefined> {
    const row = await manager.findOneBy(ClientRow, { realm_id, client_id });
    return row ? { source: row.source, document: await this.codec.decodeClient(row) } : undefined;
  }

  /** In the order of their ids. */
  async list(realm_id: string, after: string, limit: number): Promise<PageRows<ClientDocument>> {
    const later = this.clients
      .createQueryBuilder('client')
      .where({ realm_id, client_id: MoreThan(after) })
      .orderBy('client.client_id');
    const { rows, more } = await takeBoundedPage(later, limit, ['client.document']);
    return { rows: await this.decode(rows), more };
  }

  /** All of a realm's clients, or those from one source. */
  async all(realm_id: string, source?: Source): Promise<ClientDocument[]> {
    return this.decode(await this.clients.findBy({ realm_id, ...(source && { source }) }));
  }

  async changedSince(
    realm_id: string,
    revision: string,
    manager = this.clients.manager,
  ): Promise<ClientDocument[]> {
    return this.decode(await manager.findBy(ClientRow, { realm_id, revision: MoreThan(revision) }));
  }

  /** The ids of a realm's clients, unless there are just as many as expected. */
  async idsUnless(realm_id: string, expected: number): Promise<Set<string> | undefined> {
    if ((await this.clients.countBy({ realm_id })) === expected) return undefined;
    const rows = await this.clients.find({ select: { client_id: true }, where: { realm_id } });
    return new Set(rows.map(({ client_id }) => client_id));
  }

  async put(tx: EntityManager, realm_id: string, documents: ClientDocument[], source: Source): Promise<void> {
    for (const slice of slicesOf(documents)) {
      const rows = await Promise.all(
        slice.map(async (document) => ({
          realm_id,
          client_id: document.client_id,
          source,
          ...(await this.codec.encodeClient(realm_id, document)),
          revision: nextRevision,
        })),
      );
      await tx
        .createQueryBuilder()
        .insert()
        .into(ClientRow)
        .values(rows)
        .orUpdate(['source', 'document', 'sealed_secrets', 'revision'], ['realm_id', 'client_id'])
        .updateEntity(false)
        .execute();
    }
  }

  /** Deletes the documents that came from the settings, but for those kept. Returns the ids of those that it deleted. */
  async deleteConfiguredExcept(tx: EntityManager, realm_id: string, kept: string[]): Promise<string[]> {
    const left = await tx.find(ClientRow, {
      select: { client_id: true },
      where: { realm_id, source: 'config', client_id: Not(Any(kept)) },
    });
    const ids = left.map(({ client_id }) => client_id);
    await tx.delete(ClientRow, { realm_id, client_id: Any(ids) });
    return ids;
  }

  /** For a retired realm that is taken over by REST. */
  async makeWritable(tx: EntityManager, realm_id: string): Promise<void> {
    await tx.update(ClientRow, { realm_id }, { source: 'api' });
  }

  private async decode(rows: ClientRow[]): Promise<ClientDocument[]> {
    const documents: ClientDocument[] = [];
    for (const slice of slicesOf(rows))
      documents.push(...(await Promise.all(slice.map((row) => this.codec.decodeClient(row)))));
    return documents;
  }
}
