import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import {
  type EntityManager,
  type FindOperator,
  type FindOptionsWhere,
  Repository,
  type SelectQueryBuilder,
} from 'typeorm';
import { Clock } from '../../platform/clock.js';
import { batchTable, distinctBy, findBatch } from '../../platform/database/batch-sql.js';
import { type PageRows, takePage } from '../../platform/database/page-query.js';
import { OwnsTable, type TableOwner } from '../../realms/storage/lifecycles.js';
import type { Approval } from '../decision.js';
import { isActiveAt } from '../grants/grant.entity.js';
import { byParties, distinctParties, type Parties, partiesKey, partiesOf } from '../parties.js';
import { GrantEnder } from '../revocations/grant-ender.js';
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
  constructor(
    @InjectRepository(ConnectionRow) private readonly connections: Repository<ConnectionRow>,
    private readonly ender: GrantEnder,
    private readonly revocations: RevocationWriter,
    private readonly clock: Clock,
  ) {}

  async onSubjectErased(tx: EntityManager, realm_id: string, subject: string): Promise<void> {
    await this.revocations.withdraw(tx, { realm_id, subject });
  }

  async onClientsRemoved(tx: EntityManager, realm_id: string, client_ids: string[]): Promise<void> {
    await this.revocations.withdraw(tx, { realm_id, client_ids });
  }

  /** Whether it has an active grant. */
  isActive(realm_id: string, id: string): Promise<boolean> {
    return this.active({ realm_id, id }).getExists();
  }

  /** Those that have an active grant, in the order of their clients' ids. */
  list(
    realm_id: string,
    subject: string,
    client_id: FindOperator<string>,
    limit: number,
  ): Promise<PageRows<ConnectionRow>> {
    return takePage(this.active({ realm_id, subject, client_id }).orderBy('connection.client_id'), limit);
  }

  /** Those of these parties, by `partiesKey`. They stay locked until the transaction ends. */
  async lock(tx: EntityManager, parties: Parties[]): Promise<Map<string, ConnectionRow>> {
    return byParties(await findBatch(this.connections, distinctParties(parties), { lockIn: tx }));
  }

  /**
   * The same for the parties of approvals, and makes the connections that they lack. Their grants whose time is over
   * expire first, so no approval widens one of those, or joins a connection that has ended.
   */
  async connect(tx: EntityManager, approvals: Approval[], now: Date): Promise<Map<string, HeldConnection>> {
    const held = await this.hold(tx, approvals, now);
    const known = [...held.values()].filter(({ isNew }) => !isNew).map(({ id }) => id);
    if (known.length === 0) return held;
    const due = await tx.query<{ id: string }[]>(
      `SELECT due.id FROM connections, LATERAL (
         SELECT id FROM grants WHERE status = 'active' AND expires_at <= $2
           AND (realm_id, subject, client_id) = (connections.realm_id, connections.subject, connections.client_id) OFFSET 0
       ) due WHERE connections.id = ANY ($1)`,
      [known, now],
    );
    const ended = await this.ender.end(
      tx,
      due.map(({ id }) => id),
      'expired',
      now,
    );
    const afresh = approvals.filter((approval) => ended.includes(held.get(partiesKey(approval))?.id ?? ''));
    return new Map([...held, ...(await this.hold(tx, afresh, now))]);
  }

  private async hold(
    tx: EntityManager,
    approvals: Approval[],
    now: Date,
  ): Promise<Map<string, HeldConnection>> {
    if (approvals.length === 0) return new Map();
    const proposed = new Map<string, ConnectionRow>();
    for (const approval of approvals) {
      const at = approval.source === 'import' ? approval.decided_at : now;
      const first = proposed.get(partiesKey(approval)) ?? {
        id: randomUUID(),
        ...partiesOf(approval),
        first_granted_at: at,
      };
      proposed.set(partiesKey(approval), { ...first, last_granted_at: at });
    }
    const { columns, table, values } = batchTable(
      this.connections,
      distinctBy([...proposed.values()], partiesKey),
    );
    const held = await tx.query<ConnectionRow[]>(
      `INSERT INTO connections AS stored (${columns}) SELECT ${columns} FROM ${table}
       ON CONFLICT (realm_id, subject, client_id) DO UPDATE
       SET first_granted_at = least(stored.first_granted_at, excluded.first_granted_at),
         last_granted_at = greatest(stored.last_granted_at, excluded.last_granted_at)
       RETURNING id, realm_id, subject, client_id`,
      values,
    );
    return byParties(held.map((row) => ({ ...row, isNew: row.id === proposed.get(partiesKey(row))?.id })));
  }

  private active(where: FindOptionsWhere<ConnectionRow>): SelectQueryBuilder<ConnectionRow> {
    const hasActiveGrant = `EXISTS (
      SELECT FROM grants WHERE ${isActiveAt(':now')}
        AND (realm_id, subject, client_id) = (connection.realm_id, connection.subject, connection.client_id)
    )`;
    return this.connections
      .createQueryBuilder('connection')
      .where(where)
      .andWhere(hasActiveGrant, { now: this.clock.now() });
  }
}
