import type { WebhookDocument } from '../realms/documents/webhook.document.js';
import { nextAttemptAt } from './back-off.js';
import type { BackOff, Lease, Progress } from './leases.js';
import type { Attempt } from './sender.js';
import type { DeliveryResult } from './webhooks.dto.js';

/** What an instance has done under one lease. It is kept in memory, and saved when the lease is released. */
export class Turn {
  position: bigint;
  /** How many events were found to have passed the history's retention. */
  expired = 0;
  /** Undefined until an attempt is made. */
  backOff?: BackOff;
  private lastResult: DeliveryResult | null;

  constructor(
    readonly lease: Lease,
    readonly webhook: WebhookDocument,
  ) {
    this.position = BigInt(lease.position);
    this.lastResult = lease.last_result;
  }

  get hasFailed(): boolean {
    return (this.backOff?.failures ?? 0) > 0;
  }

  get progress(): Progress {
    return {
      position: String(this.position),
      expired_events: String(Number(this.lease.expired_events) + this.expired),
      last_result: this.lastResult,
    };
  }

  /** Moves on to a position, over any whose events the history no longer has. */
  passExpiredUpTo(position: bigint): void {
    this.expired += Number(position - this.position);
    this.position = position;
  }

  note({ result, retryAfter }: Attempt, now: Date): void {
    const failures = result.delivered ? 0 : (this.backOff ?? this.lease).failures + 1;
    const next_attempt_at = result.delivered
      ? now
      : nextAttemptAt({ status: result.status, retryAfter }, failures, now);
    this.backOff = { failures, next_attempt_at };
    this.lastResult = result;
  }
}
