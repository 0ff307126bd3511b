import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, type FindOperator, Repository } from 'typeorm';
import { batchTable, findBatch } from '../../platform/database/batch-sql.js';
import { Batcher } from '../../platform/database/batcher.js';
import { type PageRows, takePage } from '../../platform/database/page-query.js';
import { OwnsTable, type TableOwner } from '../../realms/storage/lifecycles.js';
import { byParties, distinctParties, type Parties } from '../parties.js';
import { RevocationWriter } from '../revocations/revocation-writer.js';
import { ConnectionRow } from './connection.entity.js';

export interface HeldConnection extends Parties {
  id: string;
  /** It has only just been made, so it has no grant and no saved consent yet. */
  isNew: boolean;
}

@Injectable()
@OwnsTable({ entity: ConnectionRow, holds: 'consents' })
export class ConnectionStore implements TableOwner {
  private readonly reads = new Batcher((keys: { id: string }[]) =>
    findBatch(this.connections, keys, { columns: ['realm_id'] }),
  );

  constructor(
    @InjectRepository(ConnectionRow) private readonly connections: Repository<ConnectionRow>,
    private readonly revocations: RevocationWriter,
  ) {}

  async onSubjectErased(tx: EntityManager, realm_id: string, subject: string): Promise<void> {
    await this.revocations.withdraw(tx, { realm_id, subject });
  }

  async onClientsRemoved(tx: EntityManager, realm_id: string, client_ids: string[]): Promise<void> {
    await this.revocations.withdraw(tx, { realm_id, client_ids });
  }

  async exists(realmId: string, id: string): Promise<boolean> {
    return (await this.reads.add({ id }))?.realm_id === realmId;
  }

  /** In the order of their clients' ids. */
  list(
    realm_id: string,
    subject: string,
    client_id: FindOperator<string>,
    limit: number,
  ): Promise<PageRows<ConnectionRow>> {
    const query = this.connections.createQueryBuilder('connection').where({ realm_id, subject, client_id });
    return takePage(query.orderBy('connection.client_id'), limit);
  }

  /** Those of these parties, by `partiesKey`. They stay locked until the transaction ends. */
  async lock(tx: EntityManager, parties: Parties[]): Promise<Map<string, ConnectionRow>> {
    return byParties(await findBatch(this.connections, distinctParties(parties), { lockIn: tx }));
  }

  /** The same for parties with a new grant. It makes the connections that they lack. */
  async connect(tx: EntityManager, parties: Parties[], at: Date): Promise<Map<string, HeldConnection>> {
    if (parties.length === 0) return new Map();
    const proposed = distinctParties(parties).map((pair) => ({
      id: randomUUID(),
      ...pair,
      first_granted_at: at,
      last_granted_at: at,
    }));
    const { columns, table, values } = batchTable(this.connections, proposed);
    const held = await tx.query<ConnectionRow[]>(
      `INSERT INTO connections AS stored (${columns}) SELECT ${columns} FROM ${table}
       ON CONFLICT (realm_id, subject, client_id) DO UPDATE
       SET first_granted_at = least(stored.first_granted_at, excluded.first_granted_at),
         last_granted_at = greatest(stored.last_granted_at, excluded.last_granted_at)
       RETURNING id, realm_id, subject, client_id`,
      values,
    );
    const newIds = new Set<string>(proposed.map(({ id }) => id));
    return byParties(held.map((connection) => ({ ...connection, isNew: newIds.has(connection.id) })));
  }
}
