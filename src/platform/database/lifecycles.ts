import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { Any, type EntityManager, type ObjectLiteral, type Repository } from 'typeorm';
import { type Lifecycle, OwnsTable, STAGES, type Sweep } from './lifecycle.js';

/** Carries out an erasure, a removal or a sweep on every table, as each table's owner has declared it. */
@Injectable()
export class Lifecycles {
  constructor(private readonly discovery: DiscoveryService) {}

  all(): Lifecycle[] {
    return this.discovery
      .getProviders({ metadataKey: OwnsTable.KEY })
      .map(({ instance }) => (instance as { lifecycle: Lifecycle }).lifecycle)
      .sort((a, b) => STAGES.indexOf(a.holds) - STAGES.indexOf(b.holds));
  }

  async eraseSubject(tx: EntityManager, realm_id: string, subject: string): Promise<void> {
    for (const { table, onSubjectErased: removal } of this.all()) {
      if (removal === 'delete') await tx.delete(table.target, { realm_id, subject });
      else if (removal !== 'keep') await removal(tx, realm_id, subject);
    }
  }

  async removeClients(
    tx: EntityManager,
    realm_id: string,
    clientIds: string[],
    only: readonly Lifecycle['holds'][] = STAGES,
  ): Promise<void> {
    for (const { table, onClientsRemoved: removal } of this.all().filter(({ holds }) =>
      only.includes(holds),
    )) {
      if (removal === 'delete') await tx.delete(table.target, { realm_id, client_id: Any(clientIds) });
      else if (removal !== 'keep') await removal(tx, realm_id, clientIds);
    }
  }

  async removeRealm(tx: EntityManager, realm_id: string): Promise<void> {
    for (const { table, onRealmRemoved: removal } of this.all()) {
      if (removal === 'delete') await tx.delete(table.target, { realm_id });
      else if (removal !== 'keep') await removal(tx, realm_id);
    }
  }

  /** Returns how many copies of the keys it removed. */
  async distrustKeys(tx: EntityManager, realmId: string, kids: string[]): Promise<number> {
    let removed = 0;
    for (const { onKeysCompromised } of this.all())
      removed += (await onKeysCompromised?.(tx, realmId, kids))?.affected ?? 0;
    return removed;
  }

  /** By the name of the table. */
  sweeps(): [string, Sweep][] {
    return this.all().flatMap(({ table, expiry }): [string, Sweep][] =>
      expiry === 'never'
        ? []
        : [
            [
              table.metadata.tableName,
              typeof expiry === 'function' ? expiry : deletingPast(table, expiry.at),
            ],
          ],
    );
  }
}

/** It passes over locked rows, so that instances can sweep together. `ctid` is a row's address, which every table has. */
const deletingPast =
  (table: Repository<ObjectLiteral>, column: string): Sweep =>
  async (now, limit) => {
    // Most sweeps find nothing, and the first entry of the index shows that.
    const first = await table
      .createQueryBuilder('row')
      .select(`min(row.${column})`, 'time')
      .getRawOne<{ time: Date | null }>();
    if (!first?.time || first.time > now) return 0;

    const expired = table
      .createQueryBuilder('row')
      .select('ctid')
      .where(`row.${column} <= :now`)
      .limit(limit)
      .setLock('pessimistic_write')
      .setOnLocked('skip_locked');
    const { affected } = await table
      .createQueryBuilder()
      .delete()
      .where(`ctid = ANY (ARRAY(${expired.getQuery()}))`, { now })
      .execute();
    return affected ?? 0;
  };
