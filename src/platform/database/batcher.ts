import { type Charge, currentCharge } from '../current-charge.js';
import { OVERLOADED } from '../http/problem.js';
import { isOutage } from './faults.js';
import { retryOnLocks } from './locks.js';

const LARGEST_BATCH = 200;

interface Waiting<Item, Result> {
  item: Item;
  charge?: Charge;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

/**
 * Lets concurrent callers share a round trip and a commit. It has no timer: a batch is whatever arrived while the last
 * one ran, so a quiet service waits for nothing. If a batch meets a lock, a bad row or large rows, each of its callers
 * goes again alone, beside the batches that follow. So the trouble stays with the caller whose row it is.
 */
export class Batcher<Item, Result> {
  private waiting: Waiting<Item, Result>[] = [];
  private busy = false;

  /** `run` gives one result for each item, in order. It must be all or nothing, and wait only briefly for locks. */
  constructor(private readonly run: (items: Item[]) => Promise<Result[]>) {}

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ item, charge: currentCharge.getStore(), resolve, reject });
      if (!this.busy) void this.drain();
    });
  }

  private async drain(): Promise<void> {
    this.busy = true;
    while (this.waiting.length > 0) {
      // Requests that were read in this turn of the event loop get to join.
      await new Promise(setImmediate);
      const batch = this.waiting.splice(0, LARGEST_BATCH);
      try {
        await this.serve(batch);
      } catch (error) {
        // In an outage or an overload, those behind would each wait out a timeout of their own.
        if (isOutage(error) || error === OVERLOADED)
          for (const { reject } of [...batch, ...this.waiting.splice(0)]) reject(error);
        else for (const caller of batch) retryOnLocks(() => this.serve([caller])).catch(caller.reject);
      }
    }
    this.busy = false;
  }

  private async serve(batch: Waiting<Item, Result>[]): Promise<void> {
    const charge = batch.length === 1 ? batch[0]?.charge : undefined;
    const results = await currentCharge.run(charge, () => this.run(batch.map(({ item }) => item)));
    batch.forEach(({ resolve }, index) => resolve(results[index] as Result));
  }
}
