import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import type { EntityManager } from 'typeorm';
import { Refusal } from '../oauth/refusal.js';
import { Clock } from '../platform/clock.js';
import type { PageRows } from '../platform/database/page-query.js';
import { Transactions } from '../platform/database/transactions.js';
import type { Realm } from '../realms/realm.js';
import { ConsentLedger } from '../saved-consent/consent-ledger.js';
import { keyOfParties } from '../saved-consent/coverage.js';
import { type Decision, partiesOf, type Question } from '../saved-consent/decisions.js';
import { accessIn } from './access.js';
import { Adoption } from './adoption/adoption.js';
import type { Connection } from './connection.entity.js';
import { ConnectionStore } from './connection.store.js';
import { WithdrawalWriter } from './withdrawal-writer.js';

export interface ListedConnection extends Connection {
  remembered: boolean;
}

export type RecordReuse = (tx: EntityManager) => Promise<string | undefined>;

/** Rolls a withdrawal back. */
class AlreadyEnded extends Error {}

/** What each person has granted each client and not withdrawn, whether or not they asked us to remember it. */
@Injectable()
export class Connections {
  constructor(
    private readonly store: ConnectionStore,
    private readonly withdrawals: WithdrawalWriter,
    private readonly adoption: Adoption,
    private readonly ledger: ConsentLedger,
    private readonly transactions: Transactions,
    private readonly clock: Clock,
  ) {}

  /** Records decisions, and adds each grant to its connection. Gives the connection's id for each that is a grant. */
  async decide(tx: EntityManager, decisions: Decision[]): Promise<(string | undefined)[]> {
    const standing = await this.ledger.afterRevocations(tx, decisions);
    const at = this.clock.now();
    const ids = await this.store.add(
      tx,
      standing.flatMap(({ realm, granted, transaction, shown, ...question }) =>
        granted
          ? { ...partiesOf(realm, question), at, access: accessIn({ ...granted, ...transaction, shown }, at) }
          : [],
      ),
    );
    const linked = standing.map((decision) => ({
      ...decision,
      connection_id: decision.granted && ids.get(keyOfParties(partiesOf(decision.realm, decision))),
    }));
    await this.ledger.decide(tx, linked, at);
    return linked.map(({ connection_id }) => connection_id);
  }

  /** For a request that is granted without asking. `at` is when the person agreed to it, if they ever did. */
  async addUnasked(
    tx: EntityManager,
    realm: Realm,
    question: Question,
    at = this.clock.now(),
  ): Promise<string | undefined> {
    const parties = partiesOf(realm, question);
    const ids = await this.store.add(tx, [{ ...parties, at, access: accessIn(question.requested, at) }]);
    return ids.get(keyOfParties(parties));
  }

  /**
   * If a saved consent covers the question, runs `conclude`, which calls `record` inside its transaction. That gives the
   * id of the connection and leaves it as it is, or undoes the transaction if the consent has gone meanwhile.
   */
  reusing<T>(
    realm: Realm,
    question: Question,
    conclude: (record: RecordReuse) => Promise<T>,
  ): Promise<T | undefined> {
    return this.ledger.reusing(realm, question, (recordReuse, saved) =>
      conclude(async (tx) => {
        const [held] = await this.store.lock(tx, realm.id, question.subject, question.client_id);
        // A consent that 0.1.0 saved may have no connection yet.
        const id = held ?? (await this.addUnasked(tx, realm, question, saved.created_at));
        await recordReuse(tx);
        return id;
      }),
    );
  }

  /** It asks Postgres every time, so that a withdrawal holds on every instance as soon as it is answered. */
  async exists(realm: Realm, id: string): Promise<boolean> {
    return isUUID(id) && this.store.exists(realm.id, id);
  }

  async checkNotWithdrawn(realm: Realm, id: string): Promise<void> {
    if (!(await this.exists(realm, id)))
      throw new Refusal('grant.withdrawn', "the grant's connection has been withdrawn");
  }

  async list(
    realm: Realm,
    subject: string,
    limit: number,
    afterClient = '',
  ): Promise<PageRows<ListedConnection>> {
    await this.adoption.awaitFor(realm.id, subject);
    const { rows, more } = await this.store.list(realm.id, subject, limit, afterClient);
    const saved = await Promise.all(rows.map((connection) => this.ledger.find(realm, connection)));
    return { rows: rows.map((connection, index) => ({ ...connection, remembered: !!saved[index] })), more };
  }

  async find(realm: Realm, subject: string, client_id: string): Promise<Connection | null> {
    await this.adoption.awaitFor(realm.id, subject);
    return this.store.find({ realm_id: realm.id, subject, client_id });
  }

  /** Withdraws a person's connection to one client, or else all of theirs. */
  async withdraw(realm: Realm, subject: string, client_id?: string): Promise<void> {
    await this.adoption.awaitFor(realm.id, subject);
    await this.transactions.run((tx) => this.end(tx, realm, subject, client_id));
  }

  /** Withdraws this very connection. If it has already ended, nothing changes, though a later one may have its place. */
  async withdrawIfCurrent(realm: Realm, { id, subject, client_id }: Connection): Promise<boolean> {
    try {
      await this.transactions.run(async (tx) => {
        if (!(await this.end(tx, realm, subject, client_id)).includes(id)) throw new AlreadyEnded();
      });
      return true;
    } catch (error) {
      if (error instanceof AlreadyEnded) return false;
      throw error;
    }
  }

  /** Gives the ids of the connections that it has ended. */
  private async end(tx: EntityManager, realm: Realm, subject: string, client_id?: string): Promise<string[]> {
    await this.ledger.noteWithdrawal(tx, realm, subject, client_id);
    // In a statement of its own, so that the next one also sees a consent that was saved with the last grant.
    const ids = await this.store.lock(tx, realm.id, subject, client_id);
    await this.withdrawals.write(tx, realm.id, { subject, clientIds: client_id ? [client_id] : undefined });
    return ids;
  }
}
