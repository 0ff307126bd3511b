import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, IsNull, LessThanOrEqual, Or, Repository } from 'typeorm';
import { hasEventsAfter } from '../consents/history/outbox.js';
import { Transactions } from '../platform/database/transactions.js';
import type { Realm } from '../realms/realm.js';
import type { BackOff } from './back-off.js';
import { type EndpointKey, EndpointRow } from './endpoint.entity.js';
import type { DeliveryResult } from './webhooks.dto.js';

/** The right to send to one endpoint, and what has been done under it. That is saved when the lease is released. */
export interface Lease {
  /** As it was when the lease was taken. */
  readonly row: EndpointRow & { holder: string };
  position: bigint;
  /** How many events were found to have passed the history's retention. */
  expired: number;
  /** This and `backOff` come from the last attempt, if one was made. */
  result?: DeliveryResult;
  backOff?: BackOff;
}

const availableAt = (now: Date) => ({
  keep_until: IsNull(),
  next_attempt_at: LessThanOrEqual(now),
  held_until: Or(IsNull(), LessThanOrEqual(now)),
});

/** Lets one instance at a time send to an endpoint. A lease is a row's columns, so it needs no connection to hold it. */
@Injectable()
export class Leases {
  constructor(
    @InjectRepository(EndpointRow) private readonly endpoints: Repository<EndpointRow>,
    private readonly transactions: Transactions,
  ) {}

  /** The endpoints that nobody holds, that are not backing off, and that have events to look at. */
  findDue(realmIds: string[], now: Date): Promise<EndpointKey[]> {
    return this.endpoints
      .createQueryBuilder('endpoint')
      .select(['endpoint.realm_id', 'endpoint.id'])

      .where({ realm_id: Any(realmIds), ...availableAt(now) })
      .andWhere(hasEventsAfter('endpoint.realm_id', 'endpoint.position'))
      .getMany();
  }

  /** An instance whose copy of the realm is older than the stored one gets no lease. */
  async take(realm: Realm, id: string, now: Date, held_until: Date): Promise<Lease | undefined> {
    const revision = LessThanOrEqual(realm.revision);
    const available = { realm_id: realm.id, id, revision, ...availableAt(now) };
    const { raw } = (await this.transactions.run((tx) =>
      tx.update(EndpointRow, available, { holder: randomUUID(), held_until }, { returning: '*' }),
    )) as { raw: Lease['row'][] };
    const [row] = raw;
    return row && { row, position: BigInt(row.position), expired: 0 };
  }

  /** Whether the lease is still the caller's, and the endpoint's settings are still those that it was taken with. */
  isCurrent({ row: { realm_id, id, holder, revision } }: Lease): Promise<boolean> {
    return this.endpoints.existsBy({ realm_id, id, holder, revision, keep_until: IsNull() });
  }

  /** Saves what was done. If the lease has passed to another instance, it saves nothing and returns false. */
  release({ row, position, expired, result, backOff }: Lease): Promise<boolean> {
    const held = { realm_id: row.realm_id, id: row.id, holder: row.holder };
    return this.transactions.run(async (tx) => {
      // A failure says nothing about a URL or a secret that has been put in since.
      if (backOff) await tx.update(EndpointRow, { ...held, destination: row.destination }, backOff);
      const { affected } = await tx.update(EndpointRow, held, {
        position: String(position),
        expired_events: String(Number(row.expired_events) + expired),
        last_result: result ?? row.last_result,
        holder: null,
        held_until: null,
      });
      return affected === 1;
    });
  }
}
