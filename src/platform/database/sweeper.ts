import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Clock } from '../clock.js';
import { LOGGER, type Logger } from '../logger.js';
import { Repeater } from '../repeater.js';

/** Clears up to `limit` rows and says how many it cleared. */
export type Sweep = (now: Date, limit: number) => Promise<number>;

const BATCH = 500;
const PAUSE_MS = 30_000;

/** Clears expired rows in small batches. No rule waits for it: reads check expiry themselves. */
@Injectable()
export class Sweeper implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly sweeps: Sweep[] = [];
  private readonly repeater: Repeater;

  constructor(
    private readonly clock: Clock,
    @Inject(LOGGER) logger: Logger,
  ) {
    this.repeater = new Repeater('sweeping', logger);
  }

  add(sweep: Sweep): void {
    this.sweeps.push(sweep);
  }

  async sweep(): Promise<void> {
    for (const sweep of this.sweeps) {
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
}
