import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, IsNull, LessThanOrEqual, Or, Repository } from 'typeorm';
import { ConsentEventRow, EventFeedRow } from '../consents/history/consent-event.entity.js';
import { Transactions } from '../platform/database/transactions.js';
import { type EndpointKey, EndpointRow } from './endpoint.entity.js';

/** The right to send to one endpoint, with its row as it was when the lease was taken. */
export type Lease = EndpointRow & { holder: string };

export type Progress = Pick<EndpointRow, 'position' | 'expired_events' | 'last_result'>;
export type BackOff = Pick<EndpointRow, 'failures' | 'next_attempt_at'>;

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
  due(realmIds: string[], now: Date): Promise<EndpointKey[]> {
    const firstUnplaced = this.endpoints.manager
      .createQueryBuilder(ConsentEventRow, 'event')
      .select('min(event.arrival)')
      .where('event.realm_id = endpoint.realm_id AND event.position IS NULL');
    return this.endpoints
      .createQueryBuilder('endpoint')
      .select(['endpoint.realm_id', 'endpoint.id'])
      .innerJoin(EventFeedRow, 'feed', 'feed.realm_id = endpoint.realm_id')
      .where({ realm_id: Any(realmIds), ...availableAt(now) })
      .andWhere(`(feed.last_position > endpoint.position OR (${firstUnplaced.getQuery()}) IS NOT NULL)`)
      .getMany();
  }

  /** `revision` is that of the realm's document in the caller's memory. */
  async take(key: EndpointKey, revision: string, now: Date, held_until: Date): Promise<Lease | undefined> {
    const { raw } = (await this.transactions.run((tx) =>
      tx.update(
        EndpointRow,
        { ...key, revision: LessThanOrEqual(revision), ...availableAt(now) },
        { holder: randomUUID(), held_until },
        { returning: '*' },
      ),
    )) as { raw: Lease[] };
    return raw[0];
  }

  /** Whether the lease is still the caller's, and the endpoint's settings are still those that it was taken with. */
  stands({ realm_id, id, holder, revision }: Lease): Promise<boolean> {
    return this.endpoints.existsBy({ realm_id, id, holder, revision, keep_until: IsNull() });
  }

  /** Saves what was done. If the lease has passed to another instance, it saves nothing and returns false. */
  release(
    { realm_id, id, holder, destination }: Lease,
    progress: Progress,
    backOff?: BackOff,
  ): Promise<boolean> {
    const held = { realm_id, id, holder };
    return this.transactions.run(async (tx) => {
      // A failure says nothing about a URL or a secret that has been put in since.
      if (backOff) await tx.update(EndpointRow, { ...held, destination }, backOff);
      const { affected } = await tx.update(EndpointRow, held, {
        ...progress,
        holder: null,
        held_until: null,
      });
      return affected === 1;
    });
  }
}
