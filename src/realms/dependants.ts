import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '../platform/database/database.js';

const BATCH = 2000;

type KeyCleanup = (sql: Sql, realmId: string, kids: string[]) => Promise<void>;

/** What other modules keep under a realm, a client or a key, so that it goes with them. */
@Injectable()
export class Dependants {
  private readonly realmTables = ['realm_keys'];
  private readonly clientCleanups: ((realmId: string, clientId: string) => Promise<unknown>)[] = [];
  private readonly keyCleanups: KeyCleanup[] = [];

  constructor(private readonly database: Database) {}

  /** Each must have a `realm_id`. */
  addRealmTables(...tables: string[]): void {
    this.realmTables.push(...tables);
  }

  addClientCleanup(cleanup: (realmId: string, clientId: string) => Promise<unknown>): void {
    this.clientCleanups.push(cleanup);
  }

  /** It must have a `realm_id` and a `client_id`, and hold only flows in progress. */
  addClientTable(table: string): void {
    const text = `DELETE FROM ${table} WHERE realm_id = $1 AND client_id = $2`;
    this.addClientCleanup((realmId, clientId) => this.slowly(text, [realmId, clientId]));
  }

  addCompromisedKeyCleanup(cleanup: KeyCleanup): void {
    this.keyCleanups.push(cleanup);
  }

  async distrustKeys(sql: Sql, realmId: string, kids: string[]): Promise<void> {
    for (const cleanup of this.keyCleanups) await cleanup(sql, realmId, kids);
  }

  async clearRealm(realmId: string): Promise<void> {
    for (const table of this.realmTables) {
      const text = `DELETE FROM ${table} WHERE ctid = ANY (ARRAY(SELECT ctid FROM ${table} WHERE realm_id = $1 LIMIT $2)) RETURNING 1`;
      let deleted = Infinity;
      while (deleted > 0) deleted = (await this.slowly(text, [realmId, BATCH])).length;
    }
  }

  async clearClient(realmId: string, clientId: string): Promise<void> {
    for (const cleanup of this.clientCleanups) await cleanup(realmId, clientId);
  }

  private slowly(text: string, values: unknown[]): Promise<object[]> {
    return this.database.transaction((sql) => sql.query(text, values), 'slow');
  }
}
