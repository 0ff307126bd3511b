import type { AuthorizationDetail } from '../oauth/authorization-detail.js';
import type { RequestedClaim } from '../oauth/requested-claim.dto.js';
import { ifAny } from '../platform/if-any.js';
import { own } from '../platform/json.js';
import type { ConsentView } from '../presentation/consent-view.dto.js';
import type { Described, ShownDetail } from '../presentation/wording/shown.dto.js';
import type { ChosenOption, EventFacts } from '../saved-consent/history/history.dto.js';

/** How a scope or a claim was put to the person. */
export interface Words {
  name: string;
  /** Absent for one that was granted without being shown. */
  description?: string;
  language: string;
}

/** It has only what our own page showed. For the rest, today's texts are used. */
export interface Wording {
  client_name?: string;
  scopes: Words[];
  claims: Words[];
}

/** One payment, or one grant of access to accounts, as the page showed it. */
export interface ShownTransaction extends Pick<ConsentView, 'language' | 'direction'> {
  details: ShownDetail[];
  /** `detail` is the index of the one that the choice completed. */
  choices: { label: string; detail?: number; options: Pick<ChosenOption, 'label' | 'description'>[] }[];
}

/** What one decision granted beyond scopes and claims. */
export interface Transaction extends Pick<EventFacts, 'resolved_details' | 'choices'> {
  /** As an ISO time. */
  granted_at: string;
  authorization_details?: AuthorizationDetail[];
  shown?: ShownTransaction;
}

/** What a person has let a client do: in one grant, or in all of them together. */
export interface Access {
  scopes: string[];
  claims: RequestedClaim[];
  transactions: Transaction[];
  wording: Wording;
  /** There has been more than a connection holds, and the oldest has left it. */
  abridged: boolean;
}

/** The access that one grant gives, from the facts of its event. */
export function accessIn(facts: EventFacts, grantedAt: Date): Access {
  const { scopes = [], claims = [], shown } = facts;
  const view = shown && 'language' in shown ? shown : undefined;
  const claimNames = [...new Set(claims.map(({ name }) => name))];
  return {
    scopes,
    claims,
    transactions: transactionsIn(facts, view, grantedAt),
    wording: {
      client_name: view?.client.name,
      scopes: view ? wordsFor(scopes, view.scopes, view.language) : [],
      claims: view ? wordsFor(claimNames, view.claims, view.language) : [],
    },
    abridged: false,
  };
}

function wordsFor(names: string[], shown: Described[], language: string): Words[] {
  const descriptions = new Map(shown.map(({ name, description }) => [name, description]));
  return names.map((name) => ({ name, description: descriptions.get(name), language }));
}

function transactionsIn(facts: EventFacts, view: ConsentView | undefined, grantedAt: Date): Transaction[] {
  const { resolved_details, choices } = facts;
  // 0.1.0 granted the details as they were requested, and did not record them a second time.
  const authorization_details = ifAny(facts.granted_authorization_details ?? facts.authorization_details);
  if (!authorization_details && !resolved_details && !choices) return [];
  const shown = view && grantedPartOf(view, facts);
  return [{ granted_at: grantedAt.toISOString(), authorization_details, resolved_details, choices, shown }];
}

function grantedPartOf(
  view: ConsentView,
  { declined_details = [], choices = {} }: EventFacts,
): ShownTransaction {
  const kept = view.authorization_details.filter((_, index) => !declined_details.includes(index));
  const details = [...(view.resolved_details ?? []), ...kept];
  const placeOf = (requested?: number) => {
    const detail = requested === undefined ? undefined : view.authorization_details[requested];
    return detail && details.includes(detail) ? details.indexOf(detail) : undefined;
  };
  return {
    language: view.language,
    direction: view.direction,
    details: details.map((detail) => ({ ...detail, optional: undefined })),
    choices: (view.choices ?? []).flatMap(({ id, label, detail, options }) => {
      const chosen = options
        .filter((option) => own(choices, id)?.some((each) => each.id === option.id))
        .map(({ label, description }) => ({ label, description }));
      return chosen.length > 0 ? { label, detail: placeOf(detail), options: chosen } : [];
    }),
  };
}
