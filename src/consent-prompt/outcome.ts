import { randomUUID } from 'node:crypto';
import { chooseSavedLifetime, type Client } from '../clients/client.js';
import type { Decision } from '../consents/decision.js';
import { grantedWith } from '../consents/permissions.js';
import { Refusal } from '../oauth/refusal.js';
import { ifAny } from '../platform/if-any.js';
import { quote } from '../platform/quote.js';
import type { ConsentView } from '../presentation/consent-view.dto.js';
import type { Realm } from '../realms/realm.js';
import type { ScopePolicy } from '../scope-policy/scope-policy.js';
import type { Answer } from './answer.js';
import { selectDetails, type Selection } from './lookup/selection.js';
import { mayRemember, type PromptContent, questionOf } from './prompt-request.js';
import type { Presentation } from './prompt.entity.js';
import { grantIdOf, type Prompt } from './prompt.js';
import { gatherTerms, least, termsAt } from './terms.js';

/** What an answer amounts to. */
export interface Outcome extends Selection {
  /** Absent for a denial. */
  granted?: string[];
  save: boolean;
}

export const DENIAL: Outcome = { save: false };

/**
 * Decides a prompt, whichever page the answer came from. Required and hidden scopes come with every grant. Nothing that
 * was not requested or offered can.
 */
export function decide(
  scopePolicy: ScopePolicy,
  realm: Realm,
  prompt: Prompt,
  view: ConsentView,
  answer: Answer,
): Outcome {
  const requested = prompt.request.scopes.map(({ name }) => name);
  const added = answer.scopes.filter((scope) => !requested.includes(scope));
  if (added.length > 0) throw new Refusal('consent_decision.scope', `not requested: ${quote(added)}`);
  if (!answer.allow) return DENIAL;

  const unticked = view.scopes.filter(({ name, required }) => !required && !answer.scopes.includes(name));
  const granted = requested.filter((scope) => !unticked.some(({ name }) => name === scope));
  const selection = selectDetails(prompt, view, answer, (detail) =>
    scopePolicy.checkDetails(realm, [detail], () => 'it'),
  );
  if (granted.length === 0 && selection.declined && selection.details?.length === 0) return DENIAL;
  const save = answer.save && view.save_consent_enabled && mayRemember(realm, prompt.request, prompt.lookup);
  return { granted, save, ...selection };
}

/** How a person came to decide. */
export interface Circumstances extends Pick<Decision, 'shown' | 'made_at' | 'decided_at'> {
  prompt?: Prompt;
  /** What they were told. A lifetime may since have become shorter, but not longer. */
  told?: Presentation;
}

export const askedBy = (prompt: Prompt, told: Presentation, decided_at: Date): Circumstances => ({
  prompt,
  told,
  shown: told.view,
  decided_at,
});

/** An outcome as `Consents` records it. */
export function decisionOf(
  realm: Realm,
  client: Client | undefined,
  content: PromptContent,
  outcome: Outcome,
  { prompt, told, ...circumstances }: Circumstances,
): Decision {
  const question = questionOf(realm, content);
  const lookup = prompt?.lookup;
  const terms = gatherTerms(
    realm,
    client,
    outcome.granted ? outcome.details : content.authorization_details,
    lookup,
  );
  const details = {
    authorization_details: content.authorization_details,
    granted_authorization_details: outcome.details,
    declined_details: outcome.declined,
    resolved_details: ifAny(lookup?.resolved_details),
    choices: outcome.chosen,
  };
  return {
    ...question,
    source: 'person',
    granted: outcome.granted && grantedWith(question.requested, outcome.granted),
    save: outcome.save
      ? { lifetime_seconds: least(told?.saved_lifetime_seconds, chooseSavedLifetime(realm, client)) }
      : undefined,
    grant_id: prompt ? grantIdOf(prompt) : randomUUID(),
    terms: termsAt(terms, circumstances.decided_at, told?.period),
    terms_version: told ? (told.terms_version ?? null) : question.terms_version,
    details: (content.authorization_details ?? lookup) ? details : undefined,
    ...circumstances,
  };
}
