import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '../platform/database/database.js';
import { notFound } from '../platform/http/problem.js';
import { quote } from '../platform/quote.js';
import { RealmRegistry } from '../realms/realm.registry.js';
import { ConsentLedger } from './consent-ledger.js';

export type Eraser = (sql: Sql, realmId: string, subject: string) => Promise<void>;

/** Removes a person from every table, in one transaction. Modules that keep flows in progress add theirs. */
@Injectable()
export class Erasure {
  private readonly erasers: Eraser[] = [];

  constructor(
    private readonly database: Database,
    private readonly ledger: ConsentLedger,
    private readonly realms: RealmRegistry,
  ) {}

  add(eraser: Eraser): void {
    this.erasers.push(eraser);
  }

  /** Flows go first: that waits for any decision being committed, whose records are then erased too. */
  erase(realmId: string, subject: string): Promise<void> {
    if (!this.realms.documents().some(({ id }) => id === realmId)) throw notFound(`realm ${quote(realmId)}`);
    return this.database.transaction(async (sql) => {
      for (const eraser of this.erasers) await eraser(sql, realmId, subject);
      await this.ledger.erase(sql, realmId, subject);
    }, 'slow');
  }
}
