import { Injectable } from '@nestjs/common';
import { Equal, type FindOperator, MoreThan } from 'typeorm';
import type { PageRows } from '../../platform/database/page-query.js';
import { GrantStore } from '../grants/grant.store.js';
import { combine } from '../grants/summary.js';
import { SavedConsentStore } from '../saved/saved-consent.store.js';
import type { Connection } from './connection.entity.js';
import { ConnectionStore } from './connection.store.js';

/** Reads what a person's grants add up to, client by client. */
@Injectable()
export class Connections {
  constructor(
    private readonly connections: ConnectionStore,
    private readonly grants: GrantStore,
    private readonly saved: SavedConsentStore,
  ) {}

  /** A person's connections, in the order of their clients' ids. */
  list(realmId: string, subject: string, limit: number, afterClient = ''): Promise<PageRows<Connection>> {
    return this.read(realmId, subject, MoreThan(afterClient), limit);
  }

  async find(realmId: string, subject: string, clientId: string): Promise<Connection | undefined> {
    return (await this.read(realmId, subject, Equal(clientId), 1)).rows[0];
  }

  private async read(
    realmId: string,
    subject: string,
    clients: FindOperator<string>,
    limit: number,
  ): Promise<PageRows<Connection>> {
    const { rows, more } = await this.connections.list(realmId, subject, clients, limit);
    const summaries = await this.grants.summaries(
      realmId,
      subject,
      rows.map(({ id }) => id),
    );
    const saved = await this.saved.findLive(
      realmId,
      subject,
      rows.map(({ client_id }) => client_id),
    );
    return {
      rows: rows.map((row) => ({
        ...row,
        ...(summaries.get(row.id) ?? { ...combine([]), grants: [] }),
        remembered: saved.some(({ client_id }) => client_id === row.client_id),
      })),
      more,
    };
  }
}
