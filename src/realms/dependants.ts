import { Injectable } from '@nestjs/common';
import { Database } from '../platform/database/database.js';

const BATCH = 2000;

/** What other modules keep under a realm or a client, so that a namesake registered later inherits nothing. */
@Injectable()
export class Dependants {
  private readonly realmTables = ['realm_keys'];
  private readonly clientCleanups: ((realmId: string, clientId: string) => Promise<unknown>)[] = [];

  constructor(private readonly database: Database) {}

  /** Each must have a `realm_id`. */
  addRealmTables(...tables: string[]): void {
    this.realmTables.push(...tables);
  }

  addClientCleanup(cleanup: (realmId: string, clientId: string) => Promise<unknown>): void {
    this.clientCleanups.push(cleanup);
  }

  async clearRealm(realmId: string): Promise<void> {
    for (const table of this.realmTables) {
      const text = `DELETE FROM ${table} WHERE ctid = ANY (ARRAY(SELECT ctid FROM ${table} WHERE realm_id = $1 LIMIT $2)) RETURNING 1`;
      let deleted = Infinity;
      while (deleted > 0) deleted = (await this.database.query(text, [realmId, BATCH])).length;
    }
  }

  async clearClient(realmId: string, clientId: string): Promise<void> {
    for (const cleanup of this.clientCleanups) await cleanup(realmId, clientId);
  }
}
