import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Clock } from '../platform/clock.js';
import { Admission } from '../platform/http/admission.js';
import { LOGGER, type Logger } from '../platform/logger.js';
import { Repeater, describeFailure } from '../platform/repeater.js';
import { RealmRegistry } from '../realms/realm.registry.js';
import { DeliveryWorker } from './delivery-worker.js';
import type { EndpointKey } from './endpoint.entity.js';
import { Leases } from './leases.js';

const POLL_MS = 200;
/** After a fault of our own or of the database, which would otherwise be logged at every poll. */
const REST_MS = 2000;
/** At a shutdown, a delivery in progress gets this long to be answered, which spares the receiver a repeat. */
const SHUTDOWN_GRACE_MS = 1000;

/** Looks for endpoints that have events waiting, and serves each apart from the others, so that none waits for another. */
@Injectable()
export class Dispatcher implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly poller: Repeater;
  private readonly serving = new Map<string, Promise<void>>();
  private readonly stopping = new AbortController();
  private readonly abandoning = new AbortController();

  constructor(
    private readonly realms: RealmRegistry,
    private readonly leases: Leases,
    private readonly worker: DeliveryWorker,
    private readonly admission: Admission,
    private readonly clock: Clock,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    this.poller = new Repeater('looking for webhooks to deliver', logger);
    // Each endpoint that is being served listens to them.
    setMaxListeners(0, this.stopping.signal, this.abandoning.signal);
  }

  onApplicationBootstrap(): void {
    this.poller.start(POLL_MS, () => this.poll());
  }

  /** Every lease is released, so another instance goes on at once. */
  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    const grace = setTimeout(() => this.abandoning.abort(), SHUTDOWN_GRACE_MS);
    await this.poller.stop();
    await Promise.all(this.serving.values());
    clearTimeout(grace);
  }

  /** One query for all realms, and none if no realm has webhooks. It does not wait for the deliveries that it starts. */
  async poll(): Promise<void> {
    // Commands such as `keys` load the realms too, but never open for requests.
    if (this.admission.starting) return;
    const realmIds = this.realms
      .served()
      .flatMap(({ id, document }) => (document.webhooks.length > 0 ? id : []));
    if (realmIds.length === 0) return;
    for (const endpoint of await this.leases.findDue(realmIds, this.clock.now())) {
      const key = `${endpoint.realm_id} ${endpoint.id}`;
      if (this.serving.has(key)) continue;
      this.serving.set(
        key,
        this.serve(endpoint).finally(() => this.serving.delete(key)),
      );
    }
  }

  private async serve({ realm_id, id }: EndpointKey): Promise<void> {
    const { signal } = this.stopping;
    try {
      while (!signal.aborted) {
        const realm = this.realms.find(realm_id);
        if (!realm || !(await this.worker.deliverBatch(realm, id, signal, this.abandoning.signal))) return;
      }
    } catch (error) {
      this.logger.error(
        { realm: realm_id, endpoint: id, ...describeFailure(error) },
        'webhook delivery was interrupted',
      );
      await sleep(REST_MS, undefined, { signal }).catch(() => undefined);
    }
  }
}
