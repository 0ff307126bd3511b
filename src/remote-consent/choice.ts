import { Refusal } from '../oauth/refusal.js';
import { quote } from '../platform/quote.js';
import type { ConsentView } from '../presentation/consent-view.dto.js';

/** What the person submitted. */
export interface Choice {
  allow: boolean;
  /** The ticked scopes. */
  scopes: string[];
  save: boolean;
}

/** What that amounts to. */
export interface Outcome {
  /** Absent for a denial. */
  granted?: string[];
  save: boolean;
}

/** Required and hidden scopes come with every grant. Nothing that was not requested can. */
export function outcomeOf(requested: string[], view: ConsentView, choice: Choice): Outcome {
  const added = choice.scopes.filter((scope) => !requested.includes(scope));
  if (added.length > 0) throw new Refusal('consent_decision.scope', `not requested: ${quote(added)}`);
  if (!choice.allow) return { save: false };

  const unticked = view.scopes.filter(({ name, required }) => !required && !choice.scopes.includes(name));
  return {
    granted: requested.filter((scope) => !unticked.some(({ name }) => name === scope)),
    save: choice.save && view.save_consent_enabled,
  };
}
