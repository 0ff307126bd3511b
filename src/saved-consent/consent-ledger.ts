import { Injectable } from '@nestjs/common';
import { addSeconds, Clock } from '../platform/clock.js';
import { Database, type Sql } from '../platform/database/database.js';
import type { Json } from '../platform/json.js';
import { Dependants } from '../realms/dependants.js';
import type { Realm } from '../realms/realm.js';
import {
  afterVerdict,
  covers,
  isLive,
  missingClaims,
  missingScopes,
  type Parties,
  type Permissions,
  type Verdict,
} from './coverage.js';
import { EventStore } from './history/event.store.js';
import type { SavedConsent } from './saved-consent.entity.js';
import { type ConsentFilter, SavedConsentStore } from './saved-consent.store.js';

export interface Question {
  subject: string;
  client_id: string;
  requested: Permissions;
}

export interface Decision extends Question {
  /** Absent for a denial. */
  granted?: Permissions;
  save: boolean;
  authorization_details?: Json;
  shown: object;
}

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

  async find(realm: Realm, filter: ConsentFilter): Promise<SavedConsent | undefined> {
    return (await this.consents.list(realm.id, filter, this.clock.now()))[0];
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

  async decide(sql: Sql, realm: Realm, decision: Decision): Promise<void> {
    const { requested, granted, save, authorization_details, shown } = decision;
    const parties = partiesOf(realm, decision);
    const now = this.clock.now();
    const lifetime = realm.savedLifetimeSeconds(decision.client_id);
    const expires_at = lifetime === undefined ? null : addSeconds(now, lifetime);
    const { before, after } = await this.apply(
      sql,
      parties,
      { requested, granted, save: save ? { expires_at } : undefined },
      now,
    );

    const facts = {
      ...(granted ?? { scopes: [], claims: [] }),
      requested_scopes: requested.scopes,
      requested_claims: requested.claims,
      withdrawn_scopes: missingScopes(after, before?.scopes ?? []),
      withdrawn_claims: missingClaims(after, before?.claims ?? []),
      authorization_details,
      save_consent: save,
      expires_at: save ? after?.expires_at : undefined,
      shown,
    };
    const consent_id = before === after ? null : ((after ?? before)?.id ?? null);
    await this.events.append(sql, [
      { ...parties, type: granted ? 'grant' : 'denial', occurred_at: now, consent_id, facts },
    ]);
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
    const record = await this.consents.lock(sql, parties);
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

  private async apply(
    sql: Sql,
    parties: Parties,
    verdict: Verdict,
    now: Date,
  ): Promise<{ before?: SavedConsent; after?: SavedConsent }> {
    const stored = await this.consents.lock(sql, parties);
    const before = stored && isLive(stored, now) ? stored : undefined;
    const after = afterVerdict(before, parties, verdict, now);

    if (stored && stored.id !== after?.id)
      await this.consents.delete(sql, parties.realm_id, { id: stored.id }, 1);
    if (after && before && after !== before) await this.consents.update(sql, after);
    // With no row there was nothing to lock, so another decision may have saved first. Build on that one.
    if (after && !before && !(await this.consents.insert(sql, after)))
      return this.apply(sql, parties, verdict, now);
    return { before, after };
  }
}

const partiesOf = (realm: Realm, { subject, client_id }: Question): Parties => ({
  realm_id: realm.id,
  subject,
  client_id,
});
