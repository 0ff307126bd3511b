import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, type FindOptionsWhere, MoreThan, Not, Repository } from 'typeorm';
import { type PageRows, takeBoundedPage } from '../../platform/database/page-query.js';
import { toSlices } from '../../platform/slices.js';
import { DocumentCodec } from '../../realms/storage/document-codec.js';
import { OwnsTable } from '../../realms/storage/lifecycles.js';
import type { Source, Stored } from '../../realms/storage/realm.entity.js';
import { ClientDocument } from '../client.document.js';
import { ClientRow } from './client.entity.js';

const nameOwner = (realmId: string, clientId: string) => `client ${clientId} of realm ${realmId}`;

@Injectable()
@OwnsTable({ entity: ClientRow, holds: 'documents', deletedBy: ['client_id'] })
export class ClientStore {
  constructor(
    @InjectRepository(ClientRow) private readonly clients: Repository<ClientRow>,
    private readonly codec: DocumentCodec,
  ) {}

  async find(
    realm_id: string,
    client_id: string,
    manager = this.clients.manager,
  ): Promise<Stored<ClientDocument> | undefined> {
    const row = await manager.findOneBy(ClientRow, { realm_id, client_id });
    return row ? { source: row.source, document: await this.decode(row) } : undefined;
  }

  /** In the order of their ids. */
  async list(realm_id: string, after: string, limit: number): Promise<PageRows<ClientDocument>> {
    const later = this.clients
      .createQueryBuilder('client')
      .where({ realm_id, client_id: MoreThan(after) })
      .orderBy('client.client_id');
    const { rows, more } = await takeBoundedPage(later, limit, ['client.document']);
    return { rows: await this.decodeAll(rows), more };
  }

  async findAll(
    where: FindOptionsWhere<ClientRow>,
    manager = this.clients.manager,
  ): Promise<ClientDocument[]> {
    return this.decodeAll(await manager.findBy(ClientRow, where));
  }

  async put(
    tx: EntityManager,
    realm_id: string,
    documents: ClientDocument[],
    source: Source,
    revision: string,
  ): Promise<void> {
    for (const slice of toSlices(documents)) {
      const rows = await Promise.all(
        slice.map(async (document) => ({
          realm_id,
          client_id: document.client_id,
          source,
          ...(await this.codec.encode(document, nameOwner(realm_id, document.client_id))),
          revision,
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
    const { raw } = (await tx
      .createQueryBuilder()
      .delete()
      .from(ClientRow)
      .where({ realm_id, source: 'config', client_id: Not(Any(kept)) })
      .returning(['client_id'])
      .execute()) as { raw: Pick<ClientRow, 'client_id'>[] };
    return raw.map(({ client_id }) => client_id);
  }

  /** For a retired realm that is taken over by REST. */
  async makeWritable(tx: EntityManager, realm_id: string): Promise<void> {
    await tx.update(ClientRow, { realm_id }, { source: 'api' });
  }

  private decode(row: ClientRow): Promise<ClientDocument> {
    return this.codec.decode(ClientDocument, row, nameOwner(row.realm_id, row.client_id));
  }

  private async decodeAll(rows: ClientRow[]): Promise<ClientDocument[]> {
    const documents: ClientDocument[] = [];
    for (const slice of toSlices(rows))
      documents.push(...(await Promise.all(slice.map((row) => this.decode(row)))));
    return documents;
  }
}
