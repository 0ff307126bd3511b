import type { EntityManager } from 'typeorm';
import type { KeyNeeds } from './key-ring.js';
import type { KeySchedule } from './key-schedule.js';

/** Where our private keys come from. The class is the DI token. */
export abstract class OwnKeyProvider {
  /** The needs that it has no key for and cannot make one for, as sentences. */
  abstract faultsFor(realmId: string, needs: KeyNeeds): string[];

  abstract scheduleOf(realmId: string, needs: KeyNeeds): Promise<KeySchedule>;

  /** Gives every key a successor, with overlaps. With `ifOlderThan`, only if some key was made before then. */
  abstract rotate(tx: EntityManager, realmId: string, needs: KeyNeeds, ifOlderThan?: Date): Promise<boolean>;

  /** Destroys one key, or all, and replaces them at once. Returns the kids that it destroyed. */
  abstract replace(tx: EntityManager, realmId: string, needs: KeyNeeds, kid?: string): Promise<string[]>;
}
