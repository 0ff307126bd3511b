import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '../platform/database/database.js';
import type { Realm } from '../realms/realm.js';
import { ConsentLedger } from './consent-ledger.js';

export type Eraser = (sql: Sql, realmId: string, subject: string) => Promise<void>;

/** Removes a person from every table, in one transaction. Modules that keep flows in progress add theirs. */
@Injectable()
export class Erasure {
  private readonly erasers: Eraser[] = [];

  constructor(
    private readonly database: Database,
    private readonly ledger: ConsentLedger,
  ) {}

  add(eraser: Eraser): void {
    this.erasers.push(eraser);
  }

  /** Flows go first: that waits for any decision being committed, whose records are then erased too. */
  erase(realm: Realm, subject: string): Promise<void> {
    return this.database.transaction(async (sql) => {
      for (const eraser of this.erasers) await eraser(sql, realm.id, subject);
      await this.ledger.erase(sql, realm, subject);
    });
  }
}
