import { setTimeout as sleep } from 'node:timers/promises';
import { isContention } from './faults.js';

// A request does not wait for a lock while it holds a connection, or a few callers behind one locked row would take the
// whole pool. It gives up almost at once, hands the connection back, and tries again after a pause.

export const LOCK_WAIT_MS = 20;

export interface Patience {
  /** How long one attempt waits for a lock. */
  lockMs: number;
  /** For how long after the first that met a lock there are further attempts. */
  retryMs: number;
}

export const OF_A_REQUEST: Patience = { lockMs: LOCK_WAIT_MS, retryMs: 2500 };

/** A condition, always true, that sets the short wait for a statement that is not in a transaction. It lasts for that statement. */
export const WITH_SHORT_LOCK_WAIT = `(SELECT set_config('lock_timeout', '${LOCK_WAIT_MS}', true)) IS NOT NULL`;

/** Repeats an attempt for as long as it meets locks, until the patience runs out. */
export async function retryOnLocks<T>(
  attempt: () => Promise<T>,
  { lockMs, retryMs } = OF_A_REQUEST,
): Promise<T> {
  let deadline: number | undefined;
  for (let pauseMs = lockMs; ; pauseMs *= 2) {
    try {
      return await attempt();
    } catch (error) {
      deadline ??= performance.now() + retryMs;
      const leftMs = deadline - performance.now();
      if (!isContention(error) || leftMs <= 0) throw error;
      // At random, so that callers who collided once do not collide again.
      await sleep(Math.min(pauseMs * (0.5 + Math.random()), leftMs));
    }
  }
}
