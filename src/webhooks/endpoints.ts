import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, IsNull, Repository } from 'typeorm';
import { type Backlog, Outbox } from '../consents/history/outbox.js';
import { Clock } from '../platform/clock.js';
import { afterCommit, Transactions } from '../platform/database/transactions.js';
import { notFound } from '../platform/http/problem.js';
import { quote } from '../platform/quote.js';
import type { RealmDocument } from '../realms/documents/realm.document.js';
import type { Realm } from '../realms/realm.js';
import { OwnsTable } from '../realms/storage/lifecycles.js';
import { withoutBackOff } from './back-off.js';
import { EndpointRow } from './endpoint.entity.js';
import type { EndpointStatus } from './webhooks.dto.js';

/** A realm's endpoints as an operator sees them. It all comes from Postgres, so every instance says the same. */
@Injectable()
@OwnsTable({ entity: EndpointRow, holds: 'history' })
export class Endpoints {
  /** Goes up with each erasure on this instance, after which events that were read earlier must be read again. */
  erasures = 0;

  constructor(
    @InjectRepository(EndpointRow) private readonly rows: Repository<EndpointRow>,
    private readonly transactions: Transactions,
    private readonly outbox: Outbox,
    private readonly clock: Clock,
  ) {}

  onSubjectErased(tx: EntityManager): void {
    afterCommit(tx, () => this.erasures++);
  }

  async statuses({ id: realmId, webhooks }: RealmDocument): Promise<EndpointStatus[]> {
    if (webhooks.length === 0) return [];
    const rows = await this.rows.findBy({ realm_id: realmId });
    const statuses: EndpointStatus[] = [];
    for (const { id, events } of webhooks) {
      const row = rows.find((each) => each.id === id);
      if (row) statuses.push(toStatus(row, await this.outbox.backlog(realmId, BigInt(row.position), events)));
    }
    return statuses;
  }

  async retry(realm: Realm, id: string): Promise<void> {
    const { affected } = await this.transactions.run((tx) =>
      tx.update(
        EndpointRow,
        { realm_id: realm.id, id, keep_until: IsNull() },
        withoutBackOff(this.clock.now()),
      ),
    );
    if (!affected) throw notFound(`webhook ${quote(id)} in the realm ${quote(realm.id)}`);
  }
}

function toStatus(row: EndpointRow, backlog: Backlog): EndpointStatus {
  const { id, failures, next_attempt_at, last_result } = row;
  const state = next_attempt_at === null ? 'disabled' : failures > 0 ? 'retrying' : 'active';
  return {
    id,
    state,
    backlog: backlog.count,
    oldest_waiting_at: backlog.oldest,
    failures,
    next_attempt_at: state === 'retrying' ? next_attempt_at : null,
    last_result,
    expired_events: Number(row.expired_events) + backlog.expired,
  };
}
