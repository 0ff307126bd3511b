import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Clock } from '../clock.js';
import { LOGGER, type Logger } from '../logger.js';
import { Repeater } from '../repeater.js';
import { Database } from './database.js';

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
    private readonly database: Database,
    private readonly clock: Clock,
    @Inject(LOGGER) logger: Logger,
  ) {
    this.repeater = new Repeater('sweeping', logger);
  }

  add(sweep: Sweep): void {
    this.sweeps.push(sweep);
  }

  /** Deletes a table's rows once the time in an indexed column has passed. */
  addTable(table: string, column: string): void {
    const expired = `SELECT ctid FROM ${table} WHERE ${column} <= $1 LIMIT $2 FOR UPDATE SKIP LOCKED`;
    const text = `DELETE FROM ${table} WHERE ctid = ANY (ARRAY(${expired})) RETURNING 1`;
    this.add(async (now, limit) => (await this.database.query(text, [now, limit])).length);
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
