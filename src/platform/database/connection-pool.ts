import type { EventLoopUtilization } from 'node:perf_hooks';
import pg from 'pg';
import { OVERLOADED, type Problem } from '../http/problem.js';
import { outage } from './faults.js';
import { TimedClient } from './timed-client.js';

type Connected = (error: Error | undefined, client: pg.PoolClient | undefined, release: () => void) => void;

/** pg tells its timeouts from other failures to connect by the message alone. */
const TIMEOUT = /timeout (exceeded|expired)|connection timeout/;

const RECENT_MS = 1000;

/** pg's pool, as TypeORM is given it. */
export class ConnectionPool extends pg.Pool {
  private distrustedUntil = -Infinity;
  private suspendedFrom = Infinity;
  private answeredAt = -Infinity;

  constructor(config: pg.PoolConfig) {
    super(config);
    this.on('connect', (client) => client.on('drain', () => (this.answeredAt = performance.now())));
  }

  /** No connection that is open now will be used again. Each is closed when it is next picked. */
  distrustConnections(): void {
    this.distrustedUntil = performance.now();
  }

  /** Unless it is resumed first, it hands out no connection after this time, even to callers who are already waiting. */
  suspendIn(ms: number): void {
    this.suspendedFrom = Math.min(this.suspendedFrom, performance.now() + ms);
  }

  resume(): void {
    this.suspendedFrom = Infinity;
  }

  // @ts-expect-error -- TypeORM always passes a callback, so the form that returns a promise is left out
  override connect(callback: Connected): void {
    const began = performance.eventLoopUtilization();
    super.connect((error, client, release) => {
      if (client instanceof TimedClient && client.openedAt < this.distrustedUntil) {
        release(true);
        this.connect(callback);
      } else if (client && performance.now() > this.suspendedFrom) {
        release();
        callback(outage('no standby has confirmed the latest write'), undefined, () => undefined);
      } else {
        // TypeORM marks the errors of statements as its own, but not those of connecting.
        callback(error && this.blame(error, began), client, release);
      }
    });
  }

  /** A wait that runs out is our own overload if Postgres is answering others, or if this process was too busy to hear it. */
  private blame(error: Error, began: EventLoopUtilization): Problem {
    const answering = performance.now() - this.answeredAt < RECENT_MS;
    const busy = performance.eventLoopUtilization(began).utilization > 0.9;
    return TIMEOUT.test(error.message) && (answering || busy) ? OVERLOADED : outage(error);
  }
}
