import { addSeconds } from '../platform/clock.js';
import { type ConsentView, leavesNoChoice } from '../presentation/consent-view.dto.js';
import type { Realm } from '../realms/realm.js';
import {
  afterVerdict,
  covers,
  isLive,
  missingClaims,
  missingScopes,
  type Parties,
  type Permissions,
} from './coverage.js';
import type { NewEvent } from './history/event.store.js';
import { EventFacts, type ShownElsewhere } from './history/history.dto.js';
import type { SavedConsent } from './saved-consent.entity.js';

export interface Question {
  subject: string;
  client_id: string;
  requested: Permissions;
}

/** What was asked and chosen beyond scopes and claims. It goes into the event, and is never saved. */
export type TransactionFacts = Pick<
  EventFacts,
  | 'authorization_details'
  | 'granted_authorization_details'
  | 'declined_details'
  | 'resolved_details'
  | 'choices'
>;

export interface Decision extends Question {
  realm: Realm;
  /** Absent for a denial. */
  granted?: Permissions;
  save: boolean;
  transaction: TransactionFacts;
  shown: ConsentView | ShownElsewhere;
  /** How long a saved consent lasted when the person was asked. It may since have become shorter, but not longer. */
  shown_lifetime_seconds?: number;
  /** For a decision that reaches us later than it was made: the earliest that it can have been made. */
  made_at?: Date;
  /** Of the connection that a grant has joined. */
  connection_id?: string;
}

/** What a decision does to the stored record, which may have expired, and the event that tells of it. */
export interface Effect {
  decision: Decision;
  stored?: SavedConsent;
  after?: SavedConsent;
  event: NewEvent;
}

export const partiesOf = (realm: Realm, { subject, client_id }: Omit<Parties, 'realm_id'>): Parties => ({
  realm_id: realm.id,
  subject,
  client_id,
});

/** Whether the person denied the request, or unticked a part of it. */
export const refusesAny = (decision: Decision): boolean =>
  !hadNoChoice(decision) && (!decision.granted || !covers(decision.granted, decision.requested));

/** Where the bank left nothing to allow, a denial is only the way back, and says nothing of what the person has saved. */
const hadNoChoice = ({ shown }: Decision) => 'language' in shown && leavesNoChoice(shown);

export function effectOf(decision: Decision, stored: SavedConsent | undefined, now: Date): Effect {
  const { realm, requested, granted, save, transaction, shown } = decision;
  const parties = partiesOf(realm, decision);
  const lifetime = Math.min(
    realm.savedLifetimeSeconds(decision.client_id) ?? Infinity,
    decision.shown_lifetime_seconds ?? Infinity,
  );
  const expires_at = lifetime === Infinity ? null : addSeconds(decision.made_at ?? now, lifetime);
  const before = stored && isLive(stored, now) ? stored : undefined;
  const after = hadNoChoice(decision)
    ? before
    : afterVerdict(before, parties, { requested, granted, save: save ? { expires_at } : undefined }, now);

  const facts = {
    // It comes first: see EarlierGrants.
    connection_id: decision.connection_id,
    ...(granted ?? { scopes: [], claims: [] }),
    requested_scopes: requested.scopes,
    requested_claims: requested.claims,
    withdrawn_scopes: missingScopes(after, before?.scopes ?? []),
    withdrawn_claims: missingClaims(after, before?.claims ?? []),
    ...transaction,
    save_consent: save,
    expires_at: save ? after?.expires_at : undefined,
    shown,
  };
  const consent_id = before === after ? null : ((after ?? before)?.id ?? null);
  return {
    decision,
    stored,
    after,
    event: { ...parties, type: granted ? 'grant' : 'denial', occurred_at: now, consent_id, facts },
  };
}
