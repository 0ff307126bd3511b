import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { Clock } from '../clock.js';
import { LOGGER, type Logger } from '../logger.js';
import { Metrics, startAtZero } from '../metrics/metrics.js';
import { Repeater, whyOf } from '../repeater.js';
import type { Sweep } from './lifecycle.js';
import { Lifecycles } from './lifecycles.js';

const BATCH = 500;
const PAUSE_MS = 30_000;

/** Marks a provider whose `sweep` method is to be run with the sweeps of the tables. It takes a name for the job. */
export const Swept = DiscoveryService.createDecorator<string>();

/** Clears expired rows in small batches. No rule waits for it: reads check expiry themselves. */
@Injectable()
export class Sweeper implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly repeater: Repeater;

  constructor(
    private readonly lifecycles: Lifecycles,
    private readonly discovery: DiscoveryService,
    private readonly clock: Clock,
    private readonly metrics: Metrics,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    this.repeater = new Repeater('sweeping', logger);
  }

  /** A sweep that fails is counted and logged, and the others go on. */
  async sweep(): Promise<void> {
    for (const [name, sweep] of this.sweeps()) {
      try {
        let cleared = BATCH;
        while (cleared >= BATCH && !this.repeater.stopped) cleared = await sweep(this.clock.now(), BATCH);
      } catch (error) {
        this.metrics.sweepFailures.inc({ sweep: name });
        this.logger.error({ sweep: name, ...whyOf(error) }, 'sweep failed, and will be tried again');
      }
    }
  }

  onApplicationBootstrap(): void {
    startAtZero(
      this.metrics.sweepFailures,
      'sweep',
      this.sweeps().map(([name]) => name),
    );
    this.repeater.start(PAUSE_MS, () => this.sweep());
  }

  onModuleDestroy(): Promise<void> {
    return this.repeater.stop();
  }

  private sweeps(): [string, Sweep][] {
    const others = this.discovery
      .getProviders({ metadataKey: Swept.KEY })
      .map((provider): [string, Sweep] => [
        this.discovery.getMetadataByDecorator(Swept, provider) ?? '',
        (now, limit) => (provider.instance as { sweep: Sweep }).sweep(now, limit),
      ]);
    return [...this.lifecycles.sweeps(), ...others];
  }
}
