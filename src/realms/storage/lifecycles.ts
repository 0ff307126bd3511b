import { Injectable, type Type } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { Any, DataSource, type DeleteResult, type EntityManager, type EntityMetadata } from 'typeorm';
import { RealmRow } from './realm.entity.js';

/**
 * Removals go through the tables in this order. Prompts and then flows come first, because changing them waits for any
 * step that is being committed. Withdrawing consents writes history, so that comes after them.
 */
const STAGES = ['prompts', 'flows', 'consents', 'history', 'documents'] as const;
type Stage = (typeof STAGES)[number];

interface Ownership {
  entity: Type;
  holds: Stage;
  /** Erasing a person, or removing a client, deletes the rows that name them in this column. */
  deletedBy?: ('subject' | 'client_id')[];
}

/** Marks a store. A table needs none if it only goes with its realm, in the last stage. */
export const OwnsTable = DiscoveryService.createDecorator<Ownership>();

/** For a table that needs more than `deletedBy`. */
export interface TableOwner {
  onSubjectErased?(tx: EntityManager, realmId: string, subject: string): Promise<void> | void;
  onClientsRemoved?(tx: EntityManager, realmId: string, clientIds: string[]): Promise<void>;
  /** For a table that holds copies of our own keys. */
  onKeysCompromised?(tx: EntityManager, realmId: string, kids: string[]): Promise<DeleteResult>;
}

interface Lifecycle extends Omit<Ownership, 'entity'> {
  table: EntityMetadata;
  owner?: TableOwner;
}

/** Carries out an erasure or a removal on every table. */
@Injectable()
export class Lifecycles {
  constructor(
    private readonly discovery: DiscoveryService,
    private readonly dataSource: DataSource,
  ) {}

  all(): Lifecycle[] {
    const owned = this.discovery.getProviders({ metadataKey: OwnsTable.KEY }).map((provider): Lifecycle => {
      const { entity, ...declared } = this.discovery.getMetadataByDecorator(OwnsTable, provider) as Ownership;
      return {
        ...declared,
        table: this.dataSource.getMetadata(entity),
        owner: provider.instance as TableOwner,
      };
    });
    const others = this.dataSource.entityMetadatas
      .filter((table) => !owned.some((each) => each.table === table))
      .map((table): Lifecycle => ({ table, holds: 'documents' }));
    return [...owned, ...others].sort((a, b) => STAGES.indexOf(a.holds) - STAGES.indexOf(b.holds));
  }

  async eraseSubject(tx: EntityManager, realm_id: string, subject: string): Promise<void> {
    for (const { table, deletedBy, owner } of this.all()) {
      if (deletedBy?.includes('subject')) await tx.delete(table.target, { realm_id, subject });
      await owner?.onSubjectErased?.(tx, realm_id, subject);
    }
  }

  async removeClients(
    tx: EntityManager,
    realm_id: string,
    clientIds: string[],
    only: readonly Stage[] = STAGES,
  ): Promise<void> {
    for (const { table, deletedBy, owner } of this.all().filter(({ holds }) => only.includes(holds))) {
      if (deletedBy?.includes('client_id'))
        await tx.delete(table.target, { realm_id, client_id: Any(clientIds) });
      await owner?.onClientsRemoved?.(tx, realm_id, clientIds);
    }
  }

  /** Every row that names the realm goes with it. */
  async removeRealm(tx: EntityManager, realm_id: string): Promise<void> {
    for (const { table } of this.all())
      if (table.hasColumnWithPropertyPath('realm_id')) await tx.delete(table.target, { realm_id });
    await tx.delete(RealmRow, { id: realm_id });
  }

  /** Returns how many copies of the keys it removed. */
  async distrustKeys(tx: EntityManager, realmId: string, kids: string[]): Promise<number> {
    let removed = 0;
    for (const { owner } of this.all())
      removed += (await owner?.onKeysCompromised?.(tx, realmId, kids))?.affected ?? 0;
    return removed;
  }
}
