import type { NetConnectOpts, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { currentCharge } from '../current-charge.js';
import { OVERLOADED } from '../http/problem.js';
import { type BackendKey, sendCancelRequest } from './cancel-request.js';

/** The longest that a request waits for one statement. */
export const STATEMENT_LIMIT_MS = 2500;

/** How much longer a server has to act on a cancellation, before it is taken to have stopped answering. */
const GRACE_MS = 500;

/** Time is counted in ticks. However long this process is too busy to read an answer, it costs Postgres only one. */
const TICK_MS = 250;

/**
 * A connection whose statements have a time limit. The limit is kept here and not in a Postgres setting, because a
 * pooler refuses or forgets those. A statement that passes it is cancelled in Postgres, and the connection is closed.
 */
export class TimedClient extends pg.Client implements BackendKey {
  declare readonly processID: number;
  declare readonly secretKey: number;
  limitMs = STATEMENT_LIMIT_MS;
  readonly openedAt = performance.now();

  /** pg reads times in the ISO style alone. DateStyle is one of the few start-up parameters that every pooler carries. */
  getStartupConf(): Record<string, string> {
    const { getStartupConf } = pg.Client.prototype as unknown as Pick<TimedClient, 'getStartupConf'>;
    return { ...getStartupConf.call(this), DateStyle: 'ISO, MDY' };
  }

  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- of pg's many overloads, TypeORM calls this one alone
  override query(text: any, values?: any): any {
    const socket = this.connection.stream as Socket;
    const before = socket.bytesRead;
    return this.withinLimit(super.query(text as string, values as unknown[])).then((result) => {
      const hasRoom = currentCharge.getStore()?.(socket.bytesRead - before) ?? true;
      // A write may have been committed by now, so only a read is shed.
      if (!hasRoom && /^\s*SELECT/.test(text as string)) throw OVERLOADED;
      return result;
    });
  }

  private withinLimit(statement: Promise<unknown>): Promise<unknown> {
    return new Promise((resolve, reject) => {
      let leftMs = this.limitMs;
      const timer = setInterval(() => {
        leftMs -= TICK_MS;
        if (leftMs > 0) return;
        clearInterval(timer);
        void this.abandon(statement).then(reject);
      }, TICK_MS);
      const settle = () => {
        clearInterval(timer);
        // A late success counts for nothing: a cancelled wait for a standby reports success without the standby.
        if (leftMs > 0) resolve(statement);
      };
      statement.then(settle, settle);
    });
  }

  /** Closing alone would leave the statement running, since Postgres notices only when it next writes to the socket. */
  private async abandon(statement: Promise<unknown>): Promise<Error> {
    sendCancelRequest(this.server, this, this.limitMs);
    await Promise.race([statement.catch(() => undefined), sleep(GRACE_MS)]);
    void this.end();
    return new Error(`a statement took over ${this.limitMs} ms, and was cancelled`);
  }

  /** By its address, since a name may stand for several servers. */
  private get server(): NetConnectOpts {
    const { host, port } = this;
    if (host.startsWith('/')) return { path: `${host}/.s.PGSQL.${port}` };
    return { host: (this.connection.stream as Socket).remoteAddress ?? host, port };
  }
}
