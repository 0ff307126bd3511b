import { randomUUID } from 'node:crypto';
import { addSeconds } from '../../platform/clock.js';
import { LIMITS } from '../../platform/limits.js';
import { type Approval, type Decision, isApproval, type Question, refusesAny } from '../decision.js';
import { earlierEnd, type Grant, hasEnded } from '../grants/grant.entity.js';
import { covers, type Permissions, without } from '../permissions.js';
import { type SavedConsent, savedKeyFor } from './saved-consent.entity.js';

/** Whether a saved consent for a question's parties and resources answers it. */
export const answers = (saved: SavedConsent, { requested, terms_version }: Question, now: Date): boolean =>
  !hasEnded(saved, now) && saved.terms_version === terms_version && covers(saved, requested);

/** A saved consent as a decision leaves it: what was refused leaves it, and what was saved joins it. */
export function savedAfter(
  saved: SavedConsent | undefined,
  decision: Decision,
  grant: Grant | undefined,
  now: Date,
): SavedConsent | undefined {
  const after =
    grant && isApproval(decision) && decision.save
      ? remember(saved, decision, grant.id, now)
      : saved && withoutRefused(saved, decision, now);
  if (!after || after.grant_id !== grant?.id) return after;
  const expires_at = earlierEnd(after.expires_at, grant.expires_at);
  return expires_at === after.expires_at ? after : { ...after, expires_at };
}

function withoutRefused(saved: SavedConsent, decision: Decision, now: Date): SavedConsent | undefined {
  if (!refusesAny(decision)) return saved;
  const { requested, granted } = decision;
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
  const { requested, granted, save, terms_version, resource = [], made_at = now } = approval;
  const expires_at = save?.lifetime_seconds === undefined ? null : addSeconds(made_at, save.lifetime_seconds);
  const renewed = { grant_id, ...granted, terms_version, updated_at: now, expires_at };
  if (!saved) return { id: randomUUID(), ...savedKeyFor(approval), resource, created_at: now, ...renewed };

  const unasked = without(saved, requested);
  // It starts afresh under new terms. So it does past the size of one request, since it cannot grow without end.
  if (
    isEmpty(unasked) ||
    saved.terms_version !== terms_version ||
    JSON.stringify(unasked).length > LIMITS.bodyBytes
  )
    return { ...saved, ...renewed };
  return {
    ...saved,
    ...renewed,
    scopes: [...unasked.scopes, ...granted.scopes],
    claims: [...unasked.claims, ...granted.claims],
    // Saving one scope must not prolong another that the person was not asked about again.
    expires_at: earlierEnd(saved.expires_at, expires_at),
  };
}

const isEmpty = ({ scopes, claims }: Permissions) => scopes.length === 0 && claims.length === 0;
