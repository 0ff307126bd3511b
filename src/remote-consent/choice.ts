import type { AuthorizationDetail } from '../oauth/authorization-detail.js';
import { Refusal } from '../oauth/refusal.js';
import { ifAny } from '../platform/if-any.js';
import { quote } from '../platform/quote.js';
import type { TransactionFacts } from '../saved-consent/decisions.js';
import { type Offer, type Picks, type Selection, selectionOf } from './lookup/selection.js';

/** What the person submitted. */
export interface Choice extends Picks {
  allow: boolean;
  /** The ticked scopes. */
  scopes: string[];
  save: boolean;
}

/** What that amounts to. */
export interface Outcome extends Selection {
  /** Absent for a denial. */
  granted?: string[];
  save: boolean;
  /** What the selection was made from. */
  picks?: Picks;
}

/** Required and hidden scopes come with every grant. Nothing that was not requested or offered can. */
export function outcomeOf(
  requested: string[],
  offer: Offer,
  choice: Choice,
  checkDetail: (detail: AuthorizationDetail) => void,
): Outcome {
  const added = choice.scopes.filter((scope) => !requested.includes(scope));
  if (added.length > 0) throw new Refusal('consent_decision.scope', `not requested: ${quote(added)}`);
  if (!choice.allow) return { save: false };

  const { view } = offer;
  const picks = { choices: choice.choices, declined_details: choice.declined_details };
  const unticked = view.scopes.filter(({ name, required }) => !required && !choice.scopes.includes(name));
  const granted = requested.filter((scope) => !unticked.some(({ name }) => name === scope));
  const selection = selectionOf(offer, picks, checkDetail);
  const leavesNothing =
    granted.length === 0 && picks.declined_details?.length && selection.details?.length === 0;
  return leavesNothing
    ? { save: false }
    : { granted, save: choice.save && view.save_consent_enabled, picks, ...selection };
}

export const transactionOf = (
  { authorization_details, lookup }: Omit<Offer, 'view'>,
  { details, declined, chosen }: Selection,
): TransactionFacts => ({
  authorization_details,
  granted_authorization_details: details,
  declined_details: declined,
  resolved_details: ifAny(lookup?.resolved_details),
  choices: chosen,
});
