import { own } from '../../platform/json.js';
import type { ConsentView } from '../../presentation/consent-view.dto.js';
import type { Described } from '../../presentation/wording/shown.dto.js';
import { type Approval, type DetailFacts, viewIn } from '../decision.js';
import type { DetailsAsShown, Wording, Words } from './wording.js';

export function wordingOf(approval: Approval): Wording {
  const view = viewIn(approval);
  if (!view) return { scopes: [], claims: [] };
  const { granted, details } = approval;
  const at = approval.decided_at.getTime();
  const claimNames = [...new Set(granted.claims.map(({ name }) => name))];
  return {
    client_name: view.client.name,
    at,
    scopes: wordsFor(granted.scopes, view.scopes, view.language, at),
    claims: wordsFor(claimNames, view.claims, view.language, at),
    details: details && grantedDetails(view, details),
  };
}

function wordsFor(names: string[], shown: Described[], language: string, at: number): Words[] {
  const descriptions = new Map(shown.map(({ name, description }) => [name, description]));
  return names.map((name) => ({ name, description: descriptions.get(name), language, at }));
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
