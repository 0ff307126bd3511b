import { type ConsentView, leavesNoChoice } from '../presentation/consent-view.dto.js';
import type { Grant } from './grants/grant.entity.js';
import type { EventFacts, ShownElsewhere } from './history/history.dto.js';
import type { Parties } from './parties.js';
import { covers, type Permissions } from './permissions.js';

/** What a client asks of a person. */
export interface Question extends Parties {
  requested: Permissions;
  resource?: string[];
  /** Of the realm's terms, when the person is asked. */
  terms_version: string | null;
}

/** What a grant is for beyond its content, and when it ends. */
export type GrantTerms = Pick<Grant, 'reference' | 'one_time' | 'expires_at'>;

/** What was asked and chosen beyond scopes and claims. It is granted, but never remembered. */
export type DetailFacts = Pick<
  EventFacts,
  | 'authorization_details'
  | 'granted_authorization_details'
  | 'declined_details'
  | 'resolved_details'
  | 'choices'
>;

export interface Decision extends Question {
  /** With `implied`, nobody was asked, so there is no event and what is saved stays as it is. */
  source: Grant['source'];
  decided_at: Date;
  /** For the grant that it makes, unless it widens one. */
  grant_id: string;
  terms: GrantTerms;
  /** Absent for a denial. */
  granted?: Permissions;
  /** Present if the person asked us to remember. */
  save?: { lifetime_seconds?: number };
  /** Present if the request had authorization details or a lookup, which makes its approval a grant of its own. */
  details?: DetailFacts;
  shown?: ConsentView | ShownElsewhere;
  /** For a decision that reaches us later than it was made: the earliest that it can have been made. */
  made_at?: Date;
}

export type Approval = Decision & { granted: Permissions };

export const isApproval = (decision: Decision): decision is Approval => decision.granted !== undefined;

/** The page, if it was ours. */
export const viewIn = ({ shown }: Decision): ConsentView | undefined =>
  shown && 'language' in shown ? shown : undefined;

/** Whether the person denied the request or unticked a part of it. Where the bank left nothing to allow, a denial is only the way back. */
export function refusesAny(decision: Decision): boolean {
  const view = viewIn(decision);
  if (view && leavesNoChoice(view)) return false;
  return !decision.granted || !covers(decision.granted, decision.requested);
}
