import { createContext, Script } from 'node:vm';

export class OutOfTime extends Error {}

// node:vm is used for its timeout alone, which is the only way to stop a regular expression that is running.
const context: { work?: () => unknown } = createContext();
const CALL = new Script('work()');

/** How long each try may run by the clock, as a multiple of the limit. */
const SHARES = [1 / 4, 1, 2, 4, 8];

/**
 * Runs synchronous work, and gives up once a single try has had the limit in processor time. The work may be stopped at any point
 * and run again, so it must have no effects.
 *
 * A busy machine must not fail honest work. So there is always a second try, in case a garbage collection took the
 * first, and there are more while the process is not being given the processor.
 */
export function withinTime<T>(limitMs: number, work: () => T): T {
  for (const [index, share] of SHARES.entries()) {
    const start = process.cpuUsage();
    const finish = tryWithin(Math.ceil(limitMs * share), work);
    if (finish) return finish();
    const { user, system } = process.cpuUsage(start);
    if (index > 0 && (user + system) / 1000 >= limitMs * 0.9) break;
  }
  throw new OutOfTime();
}

/**
 * If the work came to its end, gives a function that returns or throws what it did. That counts even if Node reports a
 * timeout, as it does when its timer's thread was kept waiting for the processor.
 */
function tryWithin<T>(timeout: number, work: () => T): (() => T) | undefined {
  let finish: (() => T) | undefined;
  context.work = () => {
    try {
      const result = work();
      finish = () => result;
    } catch (error) {
      finish = () => {
        throw error;
      };
    }
  };
  try {
    CALL.runInContext(context, { timeout });
  } catch (error) {
    if (!isTimeout(error)) throw error;
  } finally {
    context.work = undefined;
  }
  return finish;
}

/** The error belongs to the other context, so it is no instance of our Error. */
const isTimeout = (error: unknown) =>
  (error as { code?: unknown } | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
