import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import type { Counter } from 'prom-client';
import { DataSource } from 'typeorm';
import { Clock } from '../clock.js';
import { type Logger, LOGGER } from '../logger.js';
import { Metrics } from '../metrics/metrics.js';
import { Repeater, describeFailure } from '../repeater.js';
import { listExpirySweeps, type Sweep } from './expiry.js';

const BATCH = 500;
const PAUSE_MS = 30_000;

/** Marks a provider whose `sweep` method is to be run with the sweeps of the tables. It takes a name for the job. */
export const Swept = DiscoveryService.createDecorator<string>();

/** Clears expired rows in small batches. Nothing waits for it: reads check expiry themselves. */
@Injectable()
export class Sweeper implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly repeater: Repeater;
  private readonly failures: Counter<'sweep'>;

  constructor(
    private readonly dataSource: DataSource,
    private readonly discovery: DiscoveryService,
    private readonly clock: Clock,
    metrics: Metrics,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    this.repeater = new Repeater('sweeping', logger);
    this.failures = metrics.counter(
      'sweep_failures',
      'Sweeps of expired rows, and scheduled rotations, that failed',
      { sweep: [] },
    );
  }

  /** A sweep that fails is counted and logged, and the others go on. */
  async sweep(): Promise<void> {
    for (const [name, sweep] of this.listSweeps()) {
      try {
        let cleared = BATCH;
        while (cleared >= BATCH && !this.repeater.stopped) cleared = await sweep(this.clock.now(), BATCH);
      } catch (error) {
        this.failures.inc({ sweep: name });
        this.logger.error(
          { sweep: name, ...describeFailure(error) },
          'sweep failed, and will be tried again',
        );
      }
    }
  }

  onApplicationBootstrap(): void {
    for (const [sweep] of this.listSweeps()) this.failures.inc({ sweep }, 0);
    this.repeater.start(PAUSE_MS, () => this.sweep());
  }

  onModuleDestroy(): Promise<void> {
    return this.repeater.stop();
  }

  listSweeps(): [string, Sweep][] {
    const others = this.discovery
      .getProviders({ metadataKey: Swept.KEY })
      .map((provider): [string, Sweep] => [
        this.discovery.getMetadataByDecorator(Swept, provider) ?? '',
        (now, limit) => (provider.instance as { sweep: Sweep }).sweep(now, limit),
      ]);
    return [...listExpirySweeps(this.dataSource), ...others];
  }
}
