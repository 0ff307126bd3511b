import { Injectable } from '@nestjs/common';
import { type Backlog, Outbox } from '../consents/history/outbox.js';
import { Clock } from '../platform/clock.js';
import { notFound } from '../platform/http/problem.js';
import { quote } from '../platform/quote.js';
import type { RealmDocument } from '../realms/documents/realm.document.js';
import type { Realm } from '../realms/realm.js';
import type { EndpointRow } from './endpoint.entity.js';
import { EndpointStore } from './endpoint.store.js';
import type { EndpointStatus } from './webhooks.dto.js';

/** A realm's endpoints as an operator sees them. It all comes from Postgres, so every instance says the same. */
@Injectable()
export class Endpoints {
  constructor(
    private readonly store: EndpointStore,
    private readonly outbox: Outbox,
    private readonly clock: Clock,
  ) {}

  async statuses({ id: realmId, webhooks }: RealmDocument): Promise<EndpointStatus[]> {
    if (webhooks.length === 0) return [];
    const rows = await this.store.ofRealm(realmId);
    const statuses: EndpointStatus[] = [];
    for (const { id, events } of webhooks) {
      const row = rows.find((each) => each.id === id);
      if (row) statuses.push(statusOf(row, await this.outbox.backlog(realmId, BigInt(row.position), events)));
    }
    return statuses;
  }

  async retry(realm: Realm, id: string): Promise<void> {
    if (!(await this.store.retry({ realm_id: realm.id, id }, this.clock.now())))
      throw notFound(`webhook ${quote(id)} in the realm ${quote(realm.id)}`);
  }
}

function statusOf(row: EndpointRow, backlog: Backlog): EndpointStatus {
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
