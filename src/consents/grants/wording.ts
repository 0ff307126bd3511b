import { own } from '../../platform/json.js';
import type { ConsentView } from '../../presentation/consent-view.dto.js';
import type { Described, ShownDetail } from '../../presentation/wording/shown.dto.js';
import { type Approval, type DetailFacts, viewIn } from '../decision.js';
import type { ChosenOption } from '../history/history.dto.js';

/** How a scope or a claim was put to the person. */
export interface Words {
  name: string;
  /** Absent for one that was granted without being shown. */
  description?: string;
  language: string;
}

/** The details and choices of one grant, as the page showed them. */
export interface DetailsAsShown extends Pick<ConsentView, 'language' | 'direction'> {
  details: ShownDetail[];
  /** `detail` is the index of the one that the choice completed. */
  choices: { label: string; detail?: number; options: Pick<ChosenOption, 'label' | 'description'>[] }[];
}

/** What was granted, in the words of our own page. If that did not ask, today's texts are used. */
export interface Wording {
  client_name?: string;
  scopes: Words[];
  claims: Words[];
  details?: DetailsAsShown;
}

export function wordingOf(approval: Approval): Wording {
  const view = viewIn(approval);
  if (!view) return { scopes: [], claims: [] };
  const { granted, details } = approval;
  const claimNames = [...new Set(granted.claims.map(({ name }) => name))];
  return {
    client_name: view.client.name,
    scopes: wordsFor(granted.scopes, view.scopes, view.language),
    claims: wordsFor(claimNames, view.claims, view.language),
    details: details && grantedDetails(view, details),
  };
}

function wordsFor(names: string[], shown: Described[], language: string): Words[] {
  const descriptions = new Map(shown.map(({ name, description }) => [name, description]));
  return names.map((name) => ({ name, description: descriptions.get(name), language }));
}

function grantedDetails(
  view: ConsentView,
  { declined_details = [], choices = {} }: DetailFacts,
): DetailsAsShown {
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
