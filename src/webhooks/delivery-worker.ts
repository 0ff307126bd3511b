import { Inject, Injectable } from '@nestjs/common';
import { Outbox, type PlacedEvent } from '../consents/history/outbox.js';
import { addSeconds, Clock } from '../platform/clock.js';
import { type Logger, LOGGER } from '../platform/logger.js';
import { typesSentTo, type WebhookDocument } from '../realms/documents/webhook.document.js';
import type { Realm } from '../realms/realm.js';
import { RealmRegistry } from '../realms/realm.registry.js';
import { nextAttemptAt } from './back-off.js';
import { Endpoints } from './endpoints.js';
import { type Lease, Leases } from './leases.js';
import { ANSWER_SECONDS, Sender } from './sender.js';
import { WebhookMetrics } from './webhook-metrics.js';

/** No delivery begins later than this in a batch. A crash repeats at most the deliveries of one batch. */
const BATCH_SECONDS = 3;
/** It outlasts the batch's last delivery, with two seconds to spare for clocks that differ, so it is never renewed. */
const LEASE_SECONDS = BATCH_SECONDS + ANSWER_SECONDS + 2;
/** Events that were read longer ago than this are read again, since another instance may have erased them. */
const FRESH_SECONDS = 0.1;
const LARGEST_PAGE = 200;

/** Takes an endpoint's lease, sends it events one at a time in the feed's order, and saves how far it got. */
@Injectable()
export class DeliveryWorker {
  constructor(
    private readonly realms: RealmRegistry,
    private readonly leases: Leases,
    private readonly endpoints: Endpoints,
    private readonly outbox: Outbox,
    private readonly sender: Sender,
    private readonly clock: Clock,
    private readonly metrics: WebhookMetrics,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /**
   * Returns whether events are left that could be sent at once. After `stopping` no further delivery begins, and
   * `abandoning` gives up the one in progress.
   */
  async deliverBatch(
    realm: Realm,
    id: string,
    stopping: AbortSignal,
    abandoning: AbortSignal,
  ): Promise<boolean> {
    const webhook = realm.document.webhooks.find((each) => each.id === id);
    const began = this.clock.now();
    const lease = webhook && (await this.leases.take(realm, id, began, addSeconds(began, LEASE_SECONDS)));
    if (!lease) return false;

    const endsAt = addSeconds(began, BATCH_SECONDS);
    const goesOn = () =>
      !stopping.aborted && this.clock.now() < endsAt && this.realms.find(realm.id) === realm;
    try {
      const end = await this.outbox.end(realm.id);
      for await (const { position, event } of this.readFeed(lease, end, goesOn)) {
        passExpired(lease, position - 1n);
        const isWanted = typesSentTo(webhook).includes(event.type);
        if (isWanted && !(await this.deliver(lease, webhook, event, abandoning))) return false;
        lease.position = position;
      }
      return lease.position < end;
    } finally {
      await this.release(lease);
    }
  }

  private async *readFeed(lease: Lease, end: bigint, goesOn: () => boolean): AsyncGenerator<PlacedEvent> {
    for (let limit = LARGEST_PAGE; lease.position < end && goesOn();) {
      const { erasures } = this.endpoints;
      const page = await this.outbox.after(lease.row.realm_id, lease.position, limit);
      // Asked after the reading, so that no event is judged by settings that were replaced before it happened.
      if (!(await this.leases.isCurrent(lease))) return;
      if (page.length === 0) passExpired(lease, end);

      const staleAt = addSeconds(this.clock.now(), FRESH_SECONDS);
      let used = 0;
      for (const placed of page) {
        if (!goesOn() || erasures !== this.endpoints.erasures || this.clock.now() > staleAt) break;
        yield placed;
        used++;
      }
      // A slow receiver gets through little of a page before it is stale.
      limit = Math.min(2 * used + 1, LARGEST_PAGE);
    }
  }

  private async deliver(
    lease: Lease,
    webhook: WebhookDocument,
    event: PlacedEvent['event'],
    signal: AbortSignal,
  ): Promise<boolean> {
    const { result, retryAfter } = await this.sender.send(webhook, event, signal);
    const { delivered, status } = result;
    // Our own shutdown is no failure of the endpoint's.
    if (!delivered && signal.aborted) return false;
    const now = this.clock.now();
    const failures = delivered ? 0 : (lease.backOff ?? lease.row).failures + 1;
    const next_attempt_at = delivered ? now : nextAttemptAt({ status, retryAfter }, failures, now);
    lease.backOff = { failures, next_attempt_at };
    lease.result = result;
    this.metrics.countAttempt(lease.row, delivered);
    return delivered;
  }

  private async release(lease: Lease): Promise<void> {
    if (!(await this.leases.release(lease))) return;
    const { row, expired, backOff, result } = lease;
    const about = { realm: row.realm_id, endpoint: row.id };
    if (expired > 0)
      this.logger.error(
        { ...about, expired },
        "events passed the history's retention before they were delivered",
      );
    if (result?.delivered === false)
      this.logger.warn({ ...about, ...backOff, cause: result.error }, 'webhook delivery failed');
    else if (result && row.failures > 0) this.logger.info(about, 'webhook delivery works again');
  }
}

/** Moves on to a position, over any whose events the history no longer has. */
function passExpired(lease: Lease, position: bigint): void {
  lease.expired += Number(position - lease.position);
  lease.position = position;
}
