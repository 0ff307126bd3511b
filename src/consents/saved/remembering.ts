import { randomUUID } from 'node:crypto';
import { addSeconds } from '../../platform/clock.js';
import { LIMITS } from '../../platform/limits.js';
import { type Approval, type Decision, refusesAny } from '../decision.js';
import type { Grant } from '../grants/grant.entity.js';
import { partiesOf } from '../parties.js';
import { covers, type Permissions, without } from '../permissions.js';
import type { SavedConsent } from './saved-consent.entity.js';

export const isLive = ({ expires_at }: SavedConsent, now: Date): boolean =>
  expires_at === null || expires_at > now;

/** A saved consent as a decision leaves it: what was refused leaves it, and what was saved joins it. */
export function savedAfter(
  saved: SavedConsent | undefined,
  decision: Decision,
  grant: Grant | undefined,
  now: Date,
): SavedConsent | undefined {
  const { requested, granted, save } = decision;
  if (grant && granted && save) return remember(saved, { ...decision, granted }, grant.id, now);
  if (!saved || !refusesAny(decision)) return saved;

  const kept = without(saved, granted ? without(requested, granted) : requested);
  if (covers(kept, saved)) return granted || !isEmpty(kept) ? saved : undefined;
  return isEmpty(kept) ? undefined : { ...saved, ...kept, updated_at: now };
}

function remember(
  saved: SavedConsent | undefined,
  approval: Approval,
  grant_id: string,
  now: Date,
): SavedConsent {
  const { requested, granted, save, made_at = now } = approval;
  const expires_at = save?.lifetime_seconds === undefined ? null : addSeconds(made_at, save.lifetime_seconds);
  const renewed = { grant_id, ...granted, updated_at: now, expires_at };
  if (!saved) return { id: randomUUID(), ...partiesOf(approval), created_at: now, ...renewed };

  const unasked = without(saved, requested);
  // A saved consent cannot grow without end. Past the size of one request, it starts afresh.
  if (isEmpty(unasked) || JSON.stringify(unasked).length > LIMITS.bodyBytes) return { ...saved, ...renewed };
  return {
    ...saved,
    ...renewed,
    scopes: [...unasked.scopes, ...granted.scopes],
    claims: [...unasked.claims, ...granted.claims],
    // Saving one scope must not prolong another that the person was not asked about again.
    expires_at: earlier(saved.expires_at, expires_at),
  };
}

const isEmpty = ({ scopes, claims }: Permissions) => scopes.length === 0 && claims.length === 0;

const earlier = (a: Date | null, b: Date | null) => (a === null || (b !== null && b < a) ? b : a);
