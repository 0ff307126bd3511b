import { Inject, Injectable } from '@nestjs/common';
import { Outbox, type PlacedEvent } from '../consents/history/outbox.js';
import { addSeconds, Clock } from '../platform/clock.js';
import { type Logger, LOGGER } from '../platform/logger.js';
import type { Realm } from '../realms/realm.js';
import { RealmRegistry } from '../realms/realm.registry.js';
import { EndpointStore } from './endpoint.store.js';
import { Leases } from './leases.js';
import { ANSWER_SECONDS, Sender } from './sender.js';
import { Turn } from './turn.js';
import { WebhookMetrics } from './webhook-metrics.js';

/** No delivery begins later than this in a turn. A crash repeats at most the deliveries of one turn. */
const TURN_SECONDS = 3;
/** It outlasts the turn's last delivery, with two seconds to spare for clocks that differ, so it is never renewed. */
const LEASE_SECONDS = TURN_SECONDS + ANSWER_SECONDS + 2;
/** Events that were read longer ago than this are read again, since another instance may have erased them. */
const FRESH_SECONDS = 0.1;
const LARGEST_PAGE = 200;

/** How the caller ends a turn early. */
export interface Interruption {
  /** No further delivery begins. */
  stopping: AbortSignal;
  /** The delivery in progress is given up. */
  abandoning: AbortSignal;
}

/** Takes an endpoint's lease, sends it events one at a time in the feed's order, and saves how far it got. */
@Injectable()
export class Courier {
  constructor(
    private readonly realms: RealmRegistry,
    private readonly leases: Leases,
    private readonly endpoints: EndpointStore,
    private readonly outbox: Outbox,
    private readonly sender: Sender,
    private readonly clock: Clock,
    private readonly metrics: WebhookMetrics,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** Returns whether the turn ended with events left that could be sent at once. */
  async takeTurn(realm: Realm, id: string, { stopping, abandoning }: Interruption): Promise<boolean> {
    const webhook = realm.document.webhooks.find((each) => each.id === id);
    if (!webhook) return false;
    const began = this.clock.now();
    const key = { realm_id: realm.id, id };
    const lease = await this.leases.take(
      key,
      realm.revisions.revision,
      began,
      addSeconds(began, LEASE_SECONDS),
    );
    if (!lease) return false;

    const turn = new Turn(lease, webhook);
    const endsAt = addSeconds(began, TURN_SECONDS);
    const goesOn = () =>
      !turn.hasFailed &&
      !stopping.aborted &&
      this.clock.now() < endsAt &&
      this.realms.find(realm.id) === realm;
    try {
      const end = await this.outbox.end(realm.id);
      await this.sendUpTo(end, turn, goesOn, abandoning);
      return turn.position < end && !turn.hasFailed;
    } finally {
      await this.finish(turn);
    }
  }

  private async sendUpTo(end: bigint, turn: Turn, goesOn: () => boolean, signal: AbortSignal): Promise<void> {
    for (let limit = LARGEST_PAGE; turn.position < end && goesOn();) {
      const { erasures } = this.endpoints;
      const page = await this.outbox.after(turn.lease.realm_id, turn.position, limit);
      // Asked after the reading, so that no event is judged by settings that were replaced before it happened.
      if (!(await this.leases.stands(turn.lease))) return;
      if (page.length === 0) turn.passExpiredUpTo(end);

      const staleAt = addSeconds(this.clock.now(), FRESH_SECONDS);
      let used = 0;
      for (const placed of page) {
        if (!goesOn() || erasures !== this.endpoints.erasures || this.clock.now() > staleAt) break;
        await this.handle(turn, placed, signal);
        used++;
      }
      // A slow receiver gets through little of a page before it is stale.
      limit = Math.min(2 * used + 1, LARGEST_PAGE);
    }
  }

  private async handle(turn: Turn, { position, event }: PlacedEvent, signal: AbortSignal): Promise<void> {
    turn.passExpiredUpTo(position - 1n);
    if (turn.webhook.events.includes(event.type)) {
      const attempt = await this.sender.send(turn.webhook, event, signal);
      const { delivered } = attempt.result;
      // Our own shutdown is no failure of the endpoint's.
      if (!delivered && signal.aborted) return;
      turn.note(attempt, this.clock.now());
      this.metrics.countAttempt(turn.lease, delivered);
      if (!delivered) return;
    }
    turn.position = position;
  }

  private async finish({ lease, progress, backOff, expired, hasFailed }: Turn): Promise<void> {
    if (!(await this.leases.release(lease, progress, backOff))) return;
    const about = { realm: lease.realm_id, endpoint: lease.id };
    if (expired > 0) {
      this.logger.error(
        { ...about, expired },
        "events passed the history's retention before they were delivered",
      );
    }
    if (hasFailed)
      this.logger.warn(
        { ...about, ...backOff, cause: progress.last_result?.error },
        'webhook delivery failed',
      );
    else if (backOff && lease.failures > 0) this.logger.info(about, 'webhook delivery works again');
  }
}
