import { setTimeout as sleep } from 'node:timers/promises';
import { toProblem } from './database/faults.js';
import type { Logger } from './logger.js';
import { StartupError } from './startup-error.js';

/** For a log line: the cause of a known failure, or else the error with its stack. */
export function describeFailure(error: unknown): { cause: string } | { err: unknown } {
  const cause = error instanceof StartupError ? error.message : toProblem(error)?.extras.cause;
  return cause ? { cause } : { err: error };
}

/** Background work that runs again after each pause, never overlaps itself, and outlives its failures. */
export class Repeater {
  private readonly stopping = new AbortController();
  private loop?: Promise<void>;

  constructor(
    private readonly name: string,
    private readonly logger: Logger,
  ) {}

  get stopped(): boolean {
    return this.stopping.signal.aborted;
  }

  start(pauseMs: number, work: () => Promise<void>): void {
    this.loop = this.repeat(pauseMs, work);
  }

  /** Waits for the run in progress. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.loop;
  }

  private async repeat(pauseMs: number, work: () => Promise<void>): Promise<void> {
    const { signal } = this.stopping;
    let failing = false;
    while (await sleep(pauseMs, true, { signal, ref: false }).catch(() => false)) {
      try {
        await work();
        if (failing) this.logger.info(`${this.name} works again`);
        failing = false;
      } catch (error) {
        if (!failing)
          this.logger.error(describeFailure(error), `${this.name} failed, and will be tried until it works`);
        failing = true;
      }
    }
  }
}
