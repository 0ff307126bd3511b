import { DiscoveryService } from '@nestjs/core';
import type { EntityManager, ObjectLiteral, Repository } from 'typeorm';

/** Clears up to `limit` rows, and says how many it cleared. */
export type Sweep = (now: Date, limit: number) => Promise<number>;

/** `delete` deletes the rows whose `realm_id`, and `subject` or `client_id`, match. A function does what the table needs instead. */
type Removal<Args extends unknown[]> =
  'keep' | 'delete' | ((tx: EntityManager, realmId: string, ...args: Args) => Promise<unknown>);

/**
 * Removals go through the tables in this order. Prompts and then flows come first, because changing them waits for any
 * step that is being committed. Withdrawing consents writes history, so that comes after them.
 */
export const STAGES = ['prompts', 'flows', 'consents', 'history', 'documents'] as const;

/** All the ways in which a table's rows come to an end. */
export interface Lifecycle<Row extends ObjectLiteral = ObjectLiteral> {
  table: Repository<Row>;
  holds: (typeof STAGES)[number];
  /** `at` names an indexed column: a row is deleted once that time has passed. */
  expiry: 'never' | { at: keyof Row & string } | Sweep;
  onSubjectErased: Removal<[subject: string]>;
  onClientsRemoved: Removal<[clientIds: string[]]>;
  onRealmRemoved: Removal<[]>;
  /** For a table that holds copies of our own keys. */
  onKeysCompromised?: (
    tx: EntityManager,
    realmId: string,
    kids: string[],
  ) => Promise<{ affected?: number | null }>;
}

/** Marks a provider that has a `lifecycle`. Every table must have one such owner. */
export const OwnsTable = DiscoveryService.createDecorator();
