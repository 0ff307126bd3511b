import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { type EntityManager, Equal, type FindOperator, MoreThan } from 'typeorm';
import { Clock } from '../platform/clock.js';
import type { PageRows } from '../platform/database/page-query.js';
import { Transactions } from '../platform/database/transactions.js';
import { Serial } from '../platform/serial.js';
import type { Connection } from './connections/connection.entity.js';
import { ConnectionStore } from './connections/connection.store.js';
import { type Decision, isApproval, type Question, refusesAny } from './decision.js';
import { plainKey } from './grants/grant.js';
import { GrantStore } from './grants/grant.store.js';
import { combine } from './grants/summary.js';
import { EventStore, type NewEvent } from './history/event.store.js';
import { distinctParties, partiesKey, partiesOf } from './parties.js';
import { covers } from './permissions.js';
import { Recording } from './recording.js';
import { EVERY } from './revocations/recent-revocation.entity.js';
import { RecentRevocationStore } from './revocations/recent-revocation.store.js';
import { RevocationWriter } from './revocations/revocation-writer.js';
import { isLive } from './saved/remembering.js';
import { SavedConsentStore } from './saved/saved-consent.store.js';

/** Withdrawing ends connections, with all their grants. Forgetting ends only their saved consents. */
export type Ending = ({ how: 'withdraw'; subject: string } | { how: 'forget'; subject?: string }) & {
  client_id?: string;
  /** Of the very connection or saved consent. If that has ended already, a later one in its place is left alone. */
  id?: string;
};

/**
 * What people have granted to clients. It changes in three ways, `record`, `reuse` and `end`, and each writes its own
 * events. The first two join the caller's transaction, so that a flow's answer is committed with them or not at all.
 */
@Injectable()
export class Consents {
  private readonly bulkEndings = new Serial();

  constructor(
    private readonly connections: ConnectionStore,
    private readonly grants: GrantStore,
    private readonly saved: SavedConsentStore,
    private readonly recentRevocations: RecentRevocationStore,
    private readonly revocations: RevocationWriter,
    private readonly events: EventStore,
    private readonly transactions: Transactions,
    private readonly clock: Clock,
  ) {}

  /** Records any number of decisions in a few statements. Gives the id of the connection for each that is an approval. */
  async record(tx: EntityManager, received: Decision[]): Promise<(string | undefined)[]> {
    const decisions: Decision[] = [];
    for (const decision of received) decisions.push(await this.recentRevocations.apply(tx, decision));
    const now = this.clock.now();
    await this.recentRevocations.note(tx, distinctParties(decisions.filter(refusesAny)), now, 'forget');

    const held = await this.connections.connect(tx, decisions.filter(isApproval), now);
    const connectionIds = decisions.map((decision) => decision.granted && held.get(partiesKey(decision))?.id);
    const returning = decisions.filter((decision) => !held.get(partiesKey(decision))?.isNew);
    const plainKeys = returning
      .filter(isApproval)
      .flatMap((approval) => plainKey(held.get(partiesKey(approval))?.id ?? '', approval) ?? []);
    const saved = await this.saved.lock(tx, returning);

    const recording = new Recording(await this.grants.findPlain(tx, plainKeys), new Map(saved), now);
    decisions.forEach((decision, index) => recording.add(decision, connectionIds[index]));
    await this.grants.put(tx, [...recording.grants.values()]);
    await this.saved.replace(tx, [...saved.values()], [...recording.saved.values()]);
    await this.events.append(tx, recording.events);
    return connectionIds;
  }

  /**
   * Lets saved consents answer questions. Gives the id of the connection for each that one covers. A revocation falls
   * wholly before this or wholly after it.
   */
  async reuse(tx: EntityManager, questions: Question[]): Promise<(string | undefined)[]> {
    const connections = await this.connections.lock(tx, questions);
    const saved = await this.saved.lock(tx, questions);
    const now = this.clock.now();
    const events = questions.map((question): NewEvent | undefined => {
      const consent = saved.get(partiesKey(question));
      if (!consent || !isLive(consent, now) || !covers(consent, question.requested)) return undefined;
      const facts = question.requested;
      return {
        id: randomUUID(),
        ...partiesOf(question),
        type: 'reuse',
        occurred_at: now,
        consent_id: consent.id,
        facts,
      };
    });
    await this.events.append(
      tx,
      events.filter((event) => event !== undefined),
    );
    return questions.map((question, index) => events[index] && connections.get(partiesKey(question))?.id);
  }

  /** Ends what matches, in a transaction of its own. False if nothing did. */
  end(realm_id: string, { how, subject, client_id, id }: Ending): Promise<boolean> {
    const parties = { realm_id, subject: subject ?? EVERY, client_id: client_id ?? EVERY };
    const filter = { realm_id, subject, client_ids: client_id === undefined ? undefined : [client_id] };
    const work = async (tx: EntityManager) => {
      if (
        how === 'withdraw' &&
        id &&
        (await this.connections.lock(tx, [parties])).get(partiesKey(parties))?.id !== id
      )
        return false;
      await this.recentRevocations.note(tx, [parties], this.clock.now(), how);
      const ending =
        how === 'withdraw' ? this.revocations.withdraw(tx, filter) : this.revocations.forget(tx, filter, id);
      return (await ending) > 0;
    };
    // A person has a few consents, and a client may have millions.
    return subject ? this.transactions.run(work) : this.transactions.administer(work, this.bulkEndings);
  }

  /** Whether `reuse` is worth trying. It takes no lock. */
  async isRemembered(question: Question): Promise<boolean> {
    const saved = await this.saved.findLive(question);
    return saved !== undefined && covers(saved, question.requested);
  }

  /** It asks Postgres every time, so that a withdrawal holds on every instance as soon as it is answered. */
  async isConnected(realmId: string, connectionId: string): Promise<boolean> {
    return isUUID(connectionId) && this.connections.exists(realmId, connectionId);
  }

  /** A person's connections, in the order of their clients' ids. */
  connectionsOf(
    realmId: string,
    subject: string,
    limit: number,
    afterClient = '',
  ): Promise<PageRows<Connection>> {
    return this.read(realmId, subject, MoreThan(afterClient), limit);
  }

  async connectionTo(realmId: string, subject: string, clientId: string): Promise<Connection | undefined> {
    return (await this.read(realmId, subject, Equal(clientId), 1)).rows[0];
  }

  private async read(
    realmId: string,
    subject: string,
    clients: FindOperator<string>,
    limit: number,
  ): Promise<PageRows<Connection>> {
    const { rows, more } = await this.connections.list(realmId, subject, clients, limit);
    const summaries = await this.grants.summaries(
      realmId,
      subject,
      rows.map(({ id }) => id),
    );
    const saved = await Promise.all(rows.map((connection) => this.saved.findLive(connection)));
    return {
      rows: rows.map((row, index) => ({
        ...row,
        ...(summaries.get(row.id) ?? combine([])),
        remembered: !!saved[index],
      })),
      more,
    };
  }
}
