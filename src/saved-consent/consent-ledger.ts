import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Clock } from '../platform/clock.js';
import { distinctBy } from '../platform/database/batch-sql.js';
import { Transactions } from '../platform/database/transactions.js';
import type { Realm } from '../realms/realm.js';
import { covers, isLive, type Parties, type Permissions } from './coverage.js';
import { type Decision, type Effect, effectOf, partiesOf, type Question } from './decisions.js';
import { EventStore } from './history/event.store.js';
import type { SavedConsent } from './saved-consent.entity.js';
import { type ConsentFilter, SavedConsentStore } from './saved-consent.store.js';

const keyOf = ({ realm, subject, client_id }: Decision) => JSON.stringify([realm.id, subject, client_id]);

class NoLongerCovered extends Error {}

/** Every change to saved consent, each with its event in the same transaction. */
@Injectable()
export class ConsentLedger {
  constructor(
    private readonly consents: SavedConsentStore,
    private readonly events: EventStore,
    private readonly transactions: Transactions,
    private readonly clock: Clock,
  ) {}

  list(realm: Realm, filter: ConsentFilter, limit: number, after: string[]): Promise<SavedConsent[]> {
    return this.consents.list(realm.id, filter, limit, after);
  }

  async byId(realm: Realm, id: string): Promise<SavedConsent | undefined> {
    return (await this.consents.list(realm.id, { id }, 1))[0];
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
    conclude: (record: (tx: EntityManager) => Promise<void>) => Promise<T>,
  ): Promise<T | undefined> {
    const { subject, client_id, requested } = question;
    const found = await this.find(realm, { subject, client_id });
    if (!found || !covers(found, requested)) return undefined;
    try {
      return await conclude((tx) => this.recordReuse(tx, partiesOf(realm, question), requested));
    } catch (error) {
      if (error instanceof NoLongerCovered) return undefined;
      throw error;
    }
  }

  /** Records any number of decisions in a few statements. */
  async decide(tx: EntityManager, decisions: Decision[]): Promise<void> {
    if (decisions.length === 0) return;
    const round = distinctBy(decisions, keyOf);
    const records = await this.consents.lock(
      tx,
      round.map((decision) => partiesOf(decision.realm, decision)),
    );
    const now = this.clock.now();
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
    await this.decide(
      tx,
      decisions.filter((decision) => !applied.some((effect) => effect.decision === decision)),
    );
  }

  /** Returns how many live records it revoked. */
  revoke(realm: Realm, filter: ConsentFilter): Promise<number> {
    const work = (tx: EntityManager) => this.consents.revoke(tx, realm.id, filter);
    // A person has a few records, and a client may have millions.
    return (filter.id ?? filter.subject) ? this.transactions.run(work) : this.transactions.administer(work);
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
