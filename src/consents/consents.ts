import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import type { EntityManager } from 'typeorm';
import { Refusal } from '../oauth/refusal.js';
import { Clock } from '../platform/clock.js';
import { Transactions } from '../platform/database/transactions.js';
import { Serial } from '../platform/serial.js';
import { ConnectionStore } from './connections/connection.store.js';
import {
  type Approval,
  type Decision,
  type GrantTerms,
  isApproval,
  type Question,
  refusesAny,
} from './decision.js';
import { checkActive } from './grants/grant-check.js';
import { type Grant, hasEnded, statusAt } from './grants/grant.entity.js';
import { grantFacts, plainKey } from './grants/grant.js';
import { GrantStore } from './grants/grant.store.js';
import { ReferenceStore } from './grants/reference.store.js';
import { EventStore, type NewEvent } from './history/event.store.js';
import { distinctParties, partiesKey, partiesOf } from './parties.js';
import { Recording } from './recording.js';
import { GrantEnder } from './revocations/grant-ender.js';
import { EVERY } from './revocations/recent-revocation.entity.js';
import { RecentRevocationStore } from './revocations/recent-revocation.store.js';
import { RevocationWriter } from './revocations/revocation-writer.js';
import { answers } from './saved/remembering.js';
import { savedKeyFor, savedKeyText } from './saved/saved-consent.entity.js';
import { SavedConsentStore } from './saved/saved-consent.store.js';

/** Withdrawing ends connections with all their grants, or one grant. Forgetting ends only saved consents. */
export type Ending = { how: 'withdraw'; grant: Grant } | EndingByParties;

type EndingByParties = ({ how: 'withdraw'; subject: string } | { how: 'forget'; subject?: string }) & {
  client_id?: string;
  /** Of the very connection or saved consent. If that has ended already, a later one in its place is left alone. */
  id?: string;
};

/** By which a flow or a token names what it was granted. What 0.2.0 issued names only a connection, and 0.1.0 nothing. */
export interface GrantIds {
  grant_id?: string | null;
  connection_id?: string | null;
}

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
    private readonly references: ReferenceStore,
    private readonly revocations: RevocationWriter,
    private readonly ender: GrantEnder,
    private readonly events: EventStore,
    private readonly transactions: Transactions,
    private readonly clock: Clock,
  ) {}

  /** Records any number of decisions in a few statements. Gives the grant of each that is an approval. */
  async record(tx: EntityManager, received: Decision[]): Promise<(Grant | undefined)[]> {
    const decisions: Decision[] = [];
    for (const decision of received) decisions.push(await this.recentRevocations.apply(tx, decision));
    const now = this.clock.now();
    const approvals = decisions.filter(isApproval);
    for (const { terms } of approvals) checkNotOver(terms, now);
    await this.recentRevocations.note(tx, distinctParties(decisions.filter(refusesAny)), now, 'forget');

    const held = await this.connections.connect(tx, approvals, now);
    const connectionOf = (decision: Decision) => held.get(partiesKey(decision));
    const returning = decisions.filter((decision) => !connectionOf(decision)?.isNew);
    const plainKeys = returning
      .filter(({ granted, details }) => granted && !details)
      .map((approval) => plainKey(connectionOf(approval)?.id ?? '', approval.resource));
    const saved = await this.saved.lock(tx, returning);

    const recording = new Recording(await this.grants.lockPlain(tx, plainKeys), new Map(saved), now);
    const grants = decisions.map((decision) => recording.add(decision, connectionOf(decision)?.id));
    await this.grants.put(tx, [...recording.grants.values()]);
    await this.saved.replace(tx, [...saved.values()], [...recording.saved.values()]);
    await this.events.append(tx, recording.events);
    for (const approval of approvals) await this.amend(tx, approval, now);
    return grants;
  }

  /** Lets saved consents answer questions. Gives the grant for each that one covers. An ending falls wholly before this or wholly after it. */
  async reuse(tx: EntityManager, questions: Question[]): Promise<(Grant | undefined)[]> {
    const saved = await this.saved.lock(tx, questions);
    const grants = await this.grants.findAll(
      [...saved.values()].map(({ grant_id }) => grant_id),
      tx,
    );
    const now = this.clock.now();
    const events: NewEvent[] = [];
    const reused = questions.map((question) => {
      const consent = saved.get(savedKeyText(savedKeyFor(question)));
      const grant = grants.find(({ id }) => id === consent?.grant_id);
      if (!consent || !grant || !answers(consent, question, now)) return undefined;
      const facts = { ...question.requested, ...grantFacts(grant) };
      events.push({
        id: randomUUID(),
        ...partiesOf(question),
        type: 'reuse',
        occurred_at: now,
        consent_id: consent.id,
        facts,
      });
      return grant;
    });
    await this.events.append(tx, events);
    return reused;
  }

  /** Ends what matches, in a transaction of its own. False if nothing did. */
  end(realmId: string, ending: Ending): Promise<boolean> {
    if ('grant' in ending) return this.transactions.run((tx) => this.withdrawGrant(tx, ending.grant));
    const work = (tx: EntityManager) => this.endByParties(tx, realmId, ending);
    // A person has a few consents, and a client may have millions.
    return ending.subject
      ? this.transactions.run(work)
      : this.transactions.administer(work, this.bulkEndings);
  }

  /** Whether `reuse` is worth trying. It takes no lock. */
  async isRemembered(question: Question): Promise<boolean> {
    const saved = await this.saved.find(savedKeyFor(question));
    return saved !== undefined && answers(saved, question, this.clock.now());
  }

  /** Refuses as `record` would, and writes nothing. Gives the grant that the approval would amend or widen, if that bears on it. */
  async preview(
    approval: Question & Pick<Decision, 'grant_id' | 'terms'>,
    isPlain: boolean,
  ): Promise<Grant | undefined> {
    const { grant_id: id, terms } = approval;
    checkNotOver(terms, this.clock.now());
    if (terms.reference !== null) return this.references.check({ ...partiesOf(approval), id, ...terms });
    return isPlain && terms.expires_at ? this.grants.findWidened(approval) : undefined;
  }

  /** Refuses what has ended. Gives the grant, if one is named. */
  async checkActive(realmId: string, { grant_id, connection_id }: GrantIds): Promise<Grant | undefined> {
    if (typeof grant_id === 'string') {
      const grant = await this.grants.find(realmId, grant_id);
      if (!grant)
        throw new Refusal(
          'grant.withdrawn',
          'the grant has been erased, or ended longer ago than the retention',
        );
      checkActive(grant, this.clock.now());
      return grant;
    }
    if (
      typeof connection_id === 'string' &&
      !(isUUID(connection_id) && (await this.connections.isActive(realmId, connection_id)))
    )
      throw new Refusal('grant.withdrawn', "the grant's connection has been withdrawn");
    return undefined;
  }

  async isActive(realmId: string, ids: GrantIds): Promise<boolean> {
    try {
      await this.checkActive(realmId, ids);
      return true;
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
  }

  /** Takes an approval's reference, if it has one, and ends the earlier grant of it. */
  private async amend(tx: EntityManager, approval: Approval, now: Date): Promise<void> {
    const { grant_id: id, terms, made_at } = approval;
    const earlier =
      terms.reference === null
        ? undefined
        : await this.references.claim(tx, { ...partiesOf(approval), id, ...terms });
    if (made_at && earlier?.status === 'withdrawn' && earlier.ended_at && earlier.ended_at >= made_at)
      throw new Refusal(
        'consent.withdrawn',
        'the grant that it amends was withdrawn after the person was asked',
      );
    if (earlier) await this.ender.end(tx, [earlier.id], 'replaced', now, id);
  }

  private async withdrawGrant(tx: EntityManager, grant: Grant): Promise<boolean> {
    const now = this.clock.now();
    if (statusAt(grant, now) !== 'active') return false;
    // An earlier approval that has yet to reach us would widen it, and so would bring it back.
    if (grant.plain_key) await this.recentRevocations.note(tx, [partiesOf(grant)], now, 'withdraw');
    await this.connections.lock(tx, [grant]);
    await this.ender.end(tx, [grant.id], 'withdrawn', now);
    return true;
  }

  private async endByParties(
    tx: EntityManager,
    realm_id: string,
    { how, subject, client_id, id }: EndingByParties,
  ): Promise<boolean> {
    const parties = { realm_id, subject: subject ?? EVERY, client_id: client_id ?? EVERY };
    const filter = { realm_id, subject, client_ids: client_id === undefined ? undefined : [client_id] };
    if (
      how === 'withdraw' &&
      id &&
      (await this.connections.lock(tx, [parties])).get(partiesKey(parties))?.id !== id
    )
      return false;
    await this.recentRevocations.note(tx, [parties], this.clock.now(), how);
    return (
      (await (how === 'withdraw'
        ? this.revocations.withdraw(tx, filter)
        : this.revocations.forget(tx, filter, id))) > 0
    );
  }
}

function checkNotOver(terms: GrantTerms, now: Date): void {
  if (hasEnded(terms, now))
    throw new Refusal(
      'consent.period_over',
      `the grant would have ended at ${terms.expires_at?.toISOString() ?? ''}`,
    );
}
