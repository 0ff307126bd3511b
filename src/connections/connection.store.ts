import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { randomUUID } from 'node:crypto';
import { type EntityManager, MoreThan, Repository } from 'typeorm';
import { batchTable, distinctBy, findBatch } from '../platform/database/batch-sql.js';
import { Batcher } from '../platform/database/batcher.js';
import { type Lifecycle, OwnsTable } from '../platform/database/lifecycle.js';
import { type PageRows, takePage } from '../platform/database/page-query.js';
import { keyOfParties, type Parties } from '../saved-consent/coverage.js';
import type { Access } from './access.js';
import { combined } from './combined-access.js';
import { type Connection, ConnectionRow } from './connection.entity.js';
import { WithdrawalWriter } from './withdrawal-writer.js';

export interface Granting extends Parties {
  at: Date;
  access: Access;
}

@Injectable()
@OwnsTable()
export class ConnectionStore {
  readonly lifecycle: Lifecycle<ConnectionRow>;
  private readonly lookups = new Batcher((keys: { id: string }[]) =>
    findBatch(this.connections, keys, { columns: ['realm_id'] }),
  );

  constructor(
    @InjectRepository(ConnectionRow) private readonly connections: Repository<ConnectionRow>,
    withdrawals: WithdrawalWriter,
  ) {
    this.lifecycle = {
      table: connections,
      holds: 'connections',
      // A refresh token may last for ever, and so must the means to stop it.
      expiry: 'never',
      onSubjectErased: (tx, realmId, subject) => withdrawals.write(tx, realmId, { subject }),
      onClientsRemoved: (tx, realmId, clientIds) => withdrawals.write(tx, realmId, { clientIds }),
      onRealmRemoved: 'delete',
    };
  }

  async exists(realmId: string, id: string): Promise<boolean> {
    return (await this.lookups.add({ id }))?.realm_id === realmId;
  }

  find(parties: Parties): Promise<Connection | null> {
    return this.connections.findOneBy(parties);
  }

  /** In the order of their clients' ids. */
  list(realm_id: string, subject: string, limit: number, afterClient: string): Promise<PageRows<Connection>> {
    const later = this.connections
      .createQueryBuilder('connection')
      .where({ realm_id, subject, client_id: MoreThan(afterClient) })
      .orderBy('connection.client_id');
    return takePage(later, limit);
  }

  /** Waits for the grants that are being added to these connections, and holds back further ones. Gives their ids. */
  async lock(tx: EntityManager, realm_id: string, subject: string, client_id?: string): Promise<string[]> {
    const locked = await tx.find(ConnectionRow, {
      select: { id: true },
      where: { realm_id, subject, ...(client_id && { client_id }) },
      lock: { mode: 'pessimistic_write' },
    });
    return locked.map(({ id }) => id);
  }

  /** Adds each grant to the connection of its parties, which it makes if there is none. Gives the ids by `keyOfParties`. */
  async add(tx: EntityManager, grantings: Granting[]): Promise<Map<string, string>> {
    if (grantings.length === 0) return new Map();
    const proposed = connectionsOf(grantings);
    const stored = await this.insertOrLock(tx, distinctBy([...proposed.values()], keyOfParties));
    await this.updateAccess(
      tx,
      stored.flatMap((connection) => widened(connection, proposed.get(keyOfParties(connection)))),
    );
    return new Map(stored.map((connection) => [keyOfParties(connection), connection.id]));
  }

  /** A connection that exists gets its new dates, and is returned with the access that it had. */
  private insertOrLock(tx: EntityManager, proposed: Connection[]): Promise<Connection[]> {
    const { columns, table, values } = batchTable(this.connections, proposed);
    return tx.query(
      `INSERT INTO connections AS stored (${columns}) SELECT ${columns} FROM ${table}
       ON CONFLICT (realm_id, subject, client_id) DO UPDATE
         SET first_granted_at = least(stored.first_granted_at, excluded.first_granted_at),
           last_granted_at = greatest(stored.last_granted_at, excluded.last_granted_at)
       RETURNING ${columns}`,
      values,
    );
  }

  private async updateAccess(tx: EntityManager, changes: (Access & { id: string })[]): Promise<void> {
    if (changes.length === 0) return;
    const { table, values } = batchTable(this.connections, changes);
    await tx.query(
      `UPDATE connections stored SET scopes = batch.scopes, claims = batch.claims, transactions = batch.transactions,
         wording = batch.wording, abridged = batch.abridged
       FROM ${table} WHERE stored.id = batch.id`,
      values,
    );
  }
}

/** The connections that these grants would make by themselves. */
function connectionsOf(grantings: Granting[]): Map<string, Connection> {
  const byParties = new Map<string, [Granting, ...Granting[]]>();
  for (const granting of grantings.toSorted((a, b) => a.at.getTime() - b.at.getTime())) {
    const key = keyOfParties(granting);
    if (!byParties.get(key)?.push(granting)) byParties.set(key, [granting]);
  }
  return new Map([...byParties].map(([key, ofParties]) => [key, connectionOf(ofParties)]));
}

function connectionOf([first, ...later]: [Granting, ...Granting[]]): Connection {
  const { realm_id, subject, client_id, at, access } = first;
  return {
    id: randomUUID(),
    realm_id,
    subject,
    client_id,
    first_granted_at: at,
    last_granted_at: later.at(-1)?.at ?? at,
    ...(later.length === 0 ? access : combined([access, ...later.map((each) => each.access)])),
  };
}

/** What a stored connection's access becomes, unless it is the proposed one or has all of that already. */
function widened(stored: Connection, proposed = stored): (Access & { id: string })[] {
  if (stored.id === proposed.id) return [];
  const access = combined(
    stored.last_granted_at > proposed.last_granted_at ? [proposed, stored] : [stored, proposed],
  );
  const names = Object.keys(access) as (keyof Access)[];
  const isSame = names.every((name) => JSON.stringify(access[name]) === JSON.stringify(stored[name]));
  return isSame ? [] : [{ id: stored.id, ...access }];
}
