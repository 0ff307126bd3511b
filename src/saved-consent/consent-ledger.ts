import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Refusal } from '../oauth/refusal.js';
import { Clock } from '../platform/clock.js';
import { distinctBy } from '../platform/database/batch-sql.js';
import type { PageRows } from '../platform/database/page-query.js';
import { Transactions } from '../platform/database/transactions.js';
import { Serial } from '../platform/serial.js';
import type { Realm } from '../realms/realm.js';
import { covers, isLive, keyOfParties, type Parties, type Permissions } from './coverage.js';
import { type Decision, type Effect, effectOf, partiesOf, type Question, refusesAny } from './decisions.js';
import { EventStore } from './history/event.store.js';
import { EVERY, type RecentRevocationRow } from './recent-revocation.entity.js';
import { RecentRevocationStore } from './recent-revocation.store.js';
import type { SavedConsent } from './saved-consent.entity.js';
import { type ConsentFilter, SavedConsentStore } from './saved-consent.store.js';

const keyOf = (decision: Decision) => keyOfParties(partiesOf(decision.realm, decision));

const hasWithdrawal = (revocations: RecentRevocationRow[], since: Date) =>
  revocations.some(({ withdrawn_at }) => withdrawn_at !== null && withdrawn_at >= since);

class NoLongerCovered extends Error {}

/** Every change to saved consent, each with its event in the same transaction. */
@Injectable()
export class ConsentLedger {
  private readonly bulkRevocations = new Serial();

  constructor(
    private readonly consents: SavedConsentStore,
    private readonly revocations: RecentRevocationStore,
    private readonly events: EventStore,
    private readonly transactions: Transactions,
    private readonly clock: Clock,
  ) {}

  list(realm: Realm, filter: ConsentFilter, limit: number, after: string[]): Promise<PageRows<SavedConsent>> {
    return this.consents.list(realm.id, filter, limit, after);
  }

  async byId(realm: Realm, id: string): Promise<SavedConsent | undefined> {
    return (await this.consents.list(realm.id, { id }, 1)).rows[0];
  }

  find(realm: Realm, { subject, client_id }: Omit<Parties, 'realm_id'>): Promise<SavedConsent | undefined> {
    return this.consents.findLive({ realm_id: realm.id, subject, client_id });
  }

  /**
   * If a saved consent covers the question, runs `conclude`, which calls `record` inside its transaction.
   * A revocation falls wholly before that, and then nothing is concluded, or wholly after it.
   */
  async reusing<T>(
    realm: Realm,
    question: Question,
    conclude: (record: (tx: EntityManager) => Promise<void>, saved: SavedConsent) => Promise<T>,
  ): Promise<T | undefined> {
    const { subject, client_id, requested } = question;
    const found = await this.find(realm, { subject, client_id });
    if (!found || !covers(found, requested)) return undefined;
    try {
      return await conclude((tx) => this.recordReuse(tx, partiesOf(realm, question), requested), found);
    } catch (error) {
      if (error instanceof NoLongerCovered) return undefined;
      throw error;
    }
  }

  /** What is left of decisions that reach us late, after the revocations that came in between. Call it before `decide`. */
  async afterRevocations(tx: EntityManager, decisions: Decision[]): Promise<Decision[]> {
    const standing: Decision[] = [];
    for (const decision of decisions) standing.push(await this.standing(tx, decision));
    return standing;
  }

  /** Records any number of decisions in a few statements. */
  async decide(tx: EntityManager, decisions: Decision[], now: Date): Promise<void> {
    const refusals = distinctBy(decisions.filter(refusesAny), keyOf);
    await this.revocations.note(
      tx,
      refusals.map((decision) => partiesOf(decision.realm, decision)),
      now,
    );
    await this.record(tx, decisions, now);
  }

  /** Keeps a decision that was made before a withdrawal, and has yet to reach us, from undoing it. */
  noteWithdrawal(tx: EntityManager, realm: Realm, subject: string, client_id = EVERY): Promise<void> {
    return this.revocations.note(
      tx,
      [partiesOf(realm, { subject, client_id })],
      this.clock.now(),
      'withdrawn',
    );
  }

  async isWithdrawnSince(tx: EntityManager, parties: Parties, time: Date): Promise<boolean> {
    return hasWithdrawal(await this.revocations.since(tx, parties, time), time);
  }

  /** Revokes every record of a subject, of a client, or of both together. */
  async revoke(
    realm: Realm,
    { subject, client_id }: { subject?: string; client_id?: string },
  ): Promise<void> {
    const work = async (tx: EntityManager) => {
      await this.revocations.note(
        tx,
        [{ realm_id: realm.id, subject: subject ?? EVERY, client_id: client_id ?? EVERY }],
        this.clock.now(),
      );
      await this.consents.revoke(tx, realm.id, { subject, client_id });
    };
    // A person has a few records, and a client may have millions.
    await (subject ? this.transactions.run(work) : this.transactions.administer(work, this.bulkRevocations));
  }

  /** False if no live record has that id. */
  async revokeById(realm: Realm, id: string): Promise<boolean> {
    const record = await this.byId(realm, id);
    if (!record) return false;
    const { realm_id, subject, client_id } = record;
    return this.transactions.run(async (tx) => {
      await this.revocations.note(tx, [{ realm_id, subject, client_id }], this.clock.now());
      return (await this.consents.revoke(tx, realm_id, { id })) > 0;
    });
  }

  /** A grant that is older than a withdrawal is refused. One that is older than a revocation or a refusal is not remembered. */
  private async standing(tx: EntityManager, decision: Decision): Promise<Decision> {
    const { realm, granted, made_at } = decision;
    if (!granted || !made_at) return decision;
    const since = await this.revocations.since(tx, partiesOf(realm, decision), made_at);
    if (hasWithdrawal(since, made_at))
      throw new Refusal('consent.withdrawn', 'the connection was withdrawn after the person was asked');
    return since.length > 0 ? { ...decision, save: false } : decision;
  }

  private async record(tx: EntityManager, decisions: Decision[], now: Date): Promise<void> {
    if (decisions.length === 0) return;
    const round = distinctBy(decisions, keyOf);
    const records = await this.consents.lock(
      tx,
      round.map((decision) => partiesOf(decision.realm, decision)),
    );
    const applied = await this.apply(
      tx,
      round.map((decision, index) => effectOf(decision, records[index], now)),
    );
    if (applied.length > 0)
      await this.events.append(
        tx,
        applied.map(({ event }) => event),
      );
    // A second decision of the same parties builds on the first, and so does one that lost a race to insert.
    await this.record(
      tx,
      decisions.filter((decision) => !applied.some((effect) => effect.decision === decision)),
      now,
    );
  }

  private async recordReuse(tx: EntityManager, parties: Parties, requested: Permissions): Promise<void> {
    const [record] = await this.consents.lock(tx, [parties]);
    const now = this.clock.now();
    if (!record || !isLive(record, now) || !covers(record, requested)) throw new NoLongerCovered();
    await this.events.append(tx, [
      { ...parties, type: 'reuse', occurred_at: now, consent_id: record.id, facts: requested },
    ]);
  }

  /** Returns those that took effect. With no row there was nothing to lock, so another may have saved first. */
  private async apply(tx: EntityManager, effects: Effect[]): Promise<Effect[]> {
    const fresh: SavedConsent[] = [];
    for (const { stored, after } of effects) {
      if (stored && stored.id !== after?.id) await this.consents.delete(tx, stored);
      if (after && after.id !== stored?.id) fresh.push(after);
      else if (after && after !== stored) await this.consents.update(tx, after);
    }
    const inserted = await this.consents.insert(tx, fresh);
    return effects.filter(({ after }) => !after || !fresh.includes(after) || inserted.includes(after.id));
  }
}
