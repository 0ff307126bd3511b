import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, IsNull, LessThanOrEqual, Not, Repository } from 'typeorm';
import { type Lifecycle, OwnsTable } from '../platform/database/lifecycle.js';
import { afterCommit, Transactions } from '../platform/database/transactions.js';
import { type EndpointKey, EndpointRow } from './endpoint.entity.js';

type Settings = Pick<EndpointRow, 'revision' | 'destination'>;

const withoutBackOff = (now: Date) => ({ failures: 0, next_attempt_at: now });

/** Which endpoints there are. `Leases` writes how far each has got. */
@Injectable()
@OwnsTable()
export class EndpointStore {
  readonly lifecycle: Lifecycle<EndpointRow>;
  /** Goes up with each erasure on this instance, after which events that were read earlier must be read again. */
  erasures = 0;

  constructor(
    @InjectRepository(EndpointRow) private readonly endpoints: Repository<EndpointRow>,
    private readonly transactions: Transactions,
  ) {
    this.lifecycle = {
      table: endpoints,
      holds: 'history',
      expiry: { at: 'keep_until' },
      onSubjectErased: (tx) => {
        afterCommit(tx, () => this.erasures++);
        return Promise.resolve();
      },
      onClientsRemoved: 'keep',
      onRealmRemoved: 'delete',
    };
  }

  ofRealm(realm_id: string, manager = this.endpoints.manager): Promise<EndpointRow[]> {
    return manager.findBy(EndpointRow, { realm_id });
  }

  async add(
    tx: EntityManager,
    key: EndpointKey,
    settings: Settings,
    position: bigint,
    now: Date,
  ): Promise<void> {
    const progress = { position: String(position), expired_events: '0', ...withoutBackOff(now) };
    await tx.insert(EndpointRow, { ...key, ...settings, ...progress });
  }

  /** The endpoint keeps its place. With `retryAt`, its back-off ends then. */
  async change(tx: EntityManager, key: EndpointKey, settings: Settings, retryAt?: Date): Promise<void> {
    await tx.update(EndpointRow, key, {
      ...settings,
      keep_until: null,
      ...(retryAt && withoutBackOff(retryAt)),
    });
  }

  /** Ends the back-off. False if there is no such endpoint. */
  async retry(key: EndpointKey, now: Date): Promise<boolean> {
    const { affected } = await this.transactions.run((tx) =>
      tx.update(EndpointRow, { ...key, keep_until: IsNull() }, withoutBackOff(now)),
    );
    return affected === 1;
  }

  /** Stops deliveries to all but the listed endpoints, and keeps their places until the given time. */
  async setAsideOthers(
    tx: EntityManager,
    realm_id: string,
    listed: string[],
    keep_until: Date,
  ): Promise<void> {
    await tx.update(EndpointRow, { realm_id, id: Not(Any(listed)), keep_until: IsNull() }, { keep_until });
  }

  async deleteSetAsideUntil(tx: EntityManager, realm_id: string, time: Date): Promise<void> {
    await tx.delete(EndpointRow, { realm_id, keep_until: LessThanOrEqual(time) });
  }
}
