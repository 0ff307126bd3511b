import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { Clock } from '../clock.js';
import { LOGGER, type Logger } from '../logger.js';
import { Repeater } from '../repeater.js';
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
    @Inject(LOGGER) logger: Logger,
  ) {
    this.repeater = new Repeater('sweeping', logger);
  }

  async sweep(): Promise<void> {
    for (const [, sweep] of [...this.lifecycles.sweeps(), ...this.otherSweeps()]) {
      let cleared = BATCH;
      while (cleared >= BATCH && !this.repeater.stopped) cleared = await sweep(this.clock.now(), BATCH);
    }
  }

  onApplicationBootstrap(): void {
    this.repeater.start(PAUSE_MS, () => this.sweep());
  }

  onModuleDestroy(): Promise<void> {
    return this.repeater.stop();
  }

  private otherSweeps(): [string, Sweep][] {
    return this.discovery
      .getProviders({ metadataKey: Swept.KEY })
      .map((provider) => [
        this.discovery.getMetadataByDecorator(Swept, provider) ?? '',
        (now, limit) => (provider.instance as { sweep: Sweep }).sweep(now, limit),
      ]);
  }
}
