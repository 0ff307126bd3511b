import { Injectable } from '@nestjs/common';
import { Lifecycles } from '../realms/storage/lifecycles.js';
import { Transactions } from '../platform/database/transactions.js';
import { notFound } from '../platform/http/problem.js';
import { quote } from '../platform/quote.js';
import { Serial } from '../platform/serial.js';
import { RealmRegistry } from '../realms/realm.registry.js';

/** Removes a person from every table, in one transaction. */
@Injectable()
export class Erasure {
  private readonly erasures = new Serial();

  constructor(
    private readonly lifecycles: Lifecycles,
    private readonly transactions: Transactions,
    private readonly realms: RealmRegistry,
  ) {}

  async erase(realmId: string, subject: string): Promise<void> {
    await this.realms.refresh();
    if (!this.realms.documents().some(({ id }) => id === realmId)) throw notFound(`realm ${quote(realmId)}`);
    return this.transactions.administer(
      (tx) => this.lifecycles.eraseSubject(tx, realmId, subject),
      this.erasures,
    );
  }
}
