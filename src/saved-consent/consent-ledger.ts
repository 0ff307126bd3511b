import { Injectable } from '@nestjs/common';
import { Clock } from '../platform/clock.js';
import { distinctBy } from '../platform/database/batcher.js';
import { Database, type Sql } from '../platform/database/database.js';
import { Dependants } from '../realms/dependants.js';
import type { Realm } from '../realms/realm.js';
import type { ConsentFilter } from './consent-filter.js';
import { covers, isLive, type Parties, type Permissions } from './coverage.js';
import { type Decision, type Effect, effectOf, partiesOf, type Question } from './decisions.js';
import { EventStore } from './history/event.store.js';
import type { SavedConsent } from './saved-consent.entity.js';
import { SavedConsentStore } from './saved-consent.store.js';

const keyOf = ({ realm_id, subject, client_id }: Parties) => JSON.stringify([realm_id, subject, client_id]);

const REVOCATION_BATCH = 1000;

class NoLongerCovered extends Error {}

/** Every change to saved consent, each with its event in the same transaction. */
@Injectable()
export class ConsentLedger {
  constructor(
    private readonly database: Database,
    private readonly consents: SavedConsentStore,
    private readonly events: EventStore,
    private readonly clock: Clock,
    dependants: Dependants,
  ) {
    dependants.addRealmTables('saved_consents', 'consent_events', 'consent_event_feeds');
    dependants.addClientCleanup((realmId, client_id) => this.revoke(realmId, { client_id }));
  }

  list(realm: Realm, filter: ConsentFilter, limit: number, after: string[]): Promise<SavedConsent[]> {
    return this.consents.list(realm.id, filter, this.clock.now(), limit, after);
  }

  async byId(realm: Realm, id: string): Promise<SavedConsent | undefined> {
    return (await this.consents.list(realm.id, { id }, this.clock.now()))[0];
  }

  find(realm: Realm, { subject, client_id }: Omit<Parties, 'realm_id'>): Promise<SavedConsent | undefined> {
    return this.consents.findLive({ realm_id: realm.id, subject, client_id }, this.clock.now());
  }

  /**
   * If a saved consent covers the question, runs `conclude`, which calls `record` inside its transaction.
   * A revocation falls wholly before that, and then nothing is concluded, or wholly after it.
   */
  async reusing<T>(
    realm: Realm,
    question: Question,
    conclude: (record: (sql: Sql) => Promise<void>) => Promise<T>,
  ): Promise<T | undefined> {
    const { subject, client_id, requested } = question;
    const found = await this.find(realm, { subject, client_id });
    if (!found || !covers(found, requested)) return undefined;
    try {
      return await conclude((sql) => this.recordReuse(sql, partiesOf(realm, question), requested));
    } catch (error) {
      if (error instanceof NoLongerCovered) return undefined;
      throw error;
    }
  }

  /** Records any number of decisions in a few statements. */
  async decide(sql: Sql, decisions: Decision[]): Promise<void> {
    if (decisions.length === 0) return;
    const round = distinctBy(
      decisions.map((decision) => ({ decision, ...partiesOf(decision.realm, decision) })),
      keyOf,
    );
    const locked = new Map((await this.consents.lock(sql, round)).map((record) => [keyOf(record), record]));
    const now = this.clock.now();
    const applied = await this.apply(
      sql,
      round.map((each) => effectOf(each.decision, locked.get(keyOf(each)), now)),
    );
    if (applied.length > 0)
      await this.events.append(
        sql,
        applied.map(({ event }) => event),
      );
    // A second decision of the same parties builds on the first, and so does one that lost a race to insert.
    await this.decide(
      sql,
      decisions.filter((decision) => !applied.some((effect) => effect.decision === decision)),
    );
  }

  /** Returns how many live records it revoked. A client may have millions, so it works in batches. */
  async revoke(realmId: string, filter: ConsentFilter): Promise<number> {
    let revoked = 0;
    for (;;) {
      const batch = await this.database.transaction((sql) => this.revokeBatch(sql, realmId, filter));
      revoked += batch.live;
      if (!batch.more) return revoked;
    }
  }

  /** Revokes all of a subject's consents, then takes the subject out of the history. */
  async erase(sql: Sql, realmId: string, subject: string): Promise<void> {
    let more = true;
    while (more) ({ more } = await this.revokeBatch(sql, realmId, { subject }));
    await this.events.erase(sql, realmId, subject);
  }

  private async recordReuse(sql: Sql, parties: Parties, requested: Permissions): Promise<void> {
    const [record] = await this.consents.lock(sql, [parties]);
    const now = this.clock.now();
    if (!record || !isLive(record, now) || !covers(record, requested)) throw new NoLongerCovered();
    await this.events.append(sql, [
      { ...parties, type: 'reuse', occurred_at: now, consent_id: record.id, facts: requested },
    ]);
  }

  private async revokeBatch(
    sql: Sql,
    realmId: string,
    filter: ConsentFilter,
  ): Promise<{ live: number; more: boolean }> {
    const deleted = await this.consents.delete(sql, realmId, filter, REVOCATION_BATCH);
    const occurred_at = this.clock.now();
    const events = deleted
      .filter((record) => isLive(record, occurred_at))
      .map(({ id, realm_id, subject, client_id, scopes, claims }) => ({
        type: 'revocation' as const,
        realm_id,
        subject,
        client_id,
        occurred_at,
        consent_id: id,
        facts: { scopes, claims },
      }));
    if (events.length > 0) await this.events.append(sql, events);
    return { live: events.length, more: deleted.length === REVOCATION_BATCH };
  }

  /** Returns those that took effect. With no row there was nothing to lock, so another may have saved first. */
  private async apply(sql: Sql, effects: Effect[]): Promise<Effect[]> {
    const fresh: SavedConsent[] = [];
    for (const { stored, after } of effects) {
      if (stored && stored.id !== after?.id)
        await this.consents.delete(sql, stored.realm_id, { id: stored.id }, 1);
      if (after && after.id !== stored?.id) fresh.push(after);
      else if (after && after !== stored) await this.consents.update(sql, after);
    }
    const inserted = await this.consents.insert(sql, fresh);
    return effects.filter(({ after }) => !after || !fresh.includes(after) || inserted.includes(after.id));
  }
}
