import { Inject, Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { Counter, Gauge } from 'prom-client';
import { Clock, epochSeconds } from '../platform/clock.js';
import { LOGGER, type Logger } from '../platform/logger.js';
import { Metrics, startAtZero } from '../platform/metrics/metrics.js';
import { describeFailure } from '../platform/repeater.js';
import { RealmRegistry } from '../realms/realm.registry.js';
import type { EndpointKey } from './endpoint.entity.js';
import { Endpoints } from './endpoints.js';
import type { EndpointStatus } from './webhooks.dto.js';

/** A scrape goes on without that reading after this long, since the other metrics matter most when Postgres is slow. */
const READ_LIMIT_MS = 2000;

const LABELS = ['realm', 'endpoint'];

type Reading = EndpointStatus & { realm: string };

/** The count of attempts is this instance's own. The rest is read from Postgres at each scrape, and is the same everywhere. */
@Injectable()
export class WebhookMetrics {
  private readonly attempts: Counter;
  private reading?: Promise<Reading[]>;

  constructor(
    private readonly realms: RealmRegistry,
    private readonly endpoints: Endpoints,
    private readonly metrics: Metrics,
    clock: Clock,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    const registers = [metrics.registry];
    this.attempts = new Counter({
      name: 'consentry_webhook_attempts_total',
      help: 'Attempts to deliver an event to an endpoint',
      labelNames: [...LABELS, 'outcome'],
      registers,
      collect: () => {
        for (const { id, document } of realms.all())
          startAtZero(this.attempts, {
            realm: [id],
            endpoint: document.webhooks.map((each) => each.id),
            outcome: ['delivered', 'failed'],
          });
      },
    });
    const expired: Counter = new Counter({
      name: 'consentry_webhook_expired_events_total',
      help: "Events that passed the history's retention before their turn came",
      labelNames: LABELS,
      registers,
      collect: () => this.fill(expired, ({ expired_events }) => expired_events),
    });
    this.gauge('backlog_events', 'Events that are waiting for an endpoint', ({ backlog }) => backlog);
    this.gauge('backlog_age_seconds', 'Age of the oldest waiting event', ({ oldest_waiting_at: oldest }) =>
      oldest ? epochSeconds(clock.now()) - epochSeconds(oldest) : 0,
    );
    this.gauge('failures', 'Failed attempts since the last success', ({ failures }) => failures);
  }

  countAttempt({ realm_id: realm, id: endpoint }: EndpointKey, delivered: boolean): void {
    this.attempts.inc({ realm, endpoint, outcome: delivered ? 'delivered' : 'failed' });
  }

  private gauge(name: string, help: string, measure: (status: EndpointStatus) => number): void {
    const gauge: Gauge = new Gauge({
      name: `consentry_webhook_${name}`,
      help,
      labelNames: LABELS,
      registers: [this.metrics.registry],
      collect: () => this.fill(gauge, measure),
    });
  }

  private async fill(metric: Counter | Gauge, measure: (status: EndpointStatus) => number): Promise<void> {
    // Metrics and scrapes that come together share one reading, which takes one connection.
    this.reading ??= this.read().finally(() => (this.reading = undefined));
    const readings = await Promise.race([this.reading, sleep(READ_LIMIT_MS, [], { ref: false })]);
    metric.reset();
    for (const each of readings) metric.inc({ realm: each.realm, endpoint: each.id }, measure(each));
  }

  private async read(): Promise<Reading[]> {
    const readings: Reading[] = [];
    try {
      for (const realm of this.realms.served())
        for (const status of await this.endpoints.statuses(realm.document))
          readings.push({ ...status, realm: realm.id });
    } catch (error) {
      this.logger.warn(describeFailure(error), 'the backlog of webhooks could not be read');
    }
    return readings;
  }
}
