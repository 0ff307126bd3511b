import { randomUUID } from 'node:crypto';
import type { RequestedClaim } from '../oauth/requested-claim.dto.js';
import { OPENID } from '../oauth/special-scopes.js';
import { LIMITS } from '../platform/limits.js';
import type { SavedConsent } from './saved-consent.entity.js';

export interface Permissions {
  scopes: string[];
  claims: RequestedClaim[];
}

/** Whose consent, and to whom. */
export interface Parties {
  realm_id: string;
  subject: string;
  client_id: string;
}

export const keyOfParties = ({ realm_id, subject, client_id }: Parties): string =>
  JSON.stringify([realm_id, subject, client_id]);

export interface Verdict {
  requested: Permissions;
  /** Absent for a denial. */
  granted?: Permissions;
  /** Present if the person asked us to remember. */
  save?: { expires_at: Date | null };
}

/** What is granted with these of the requested scopes. Claims mean nothing without `openid`, so they go if that is unticked. */
export function grantedWith(requested: Permissions, scopes: string[]): Permissions {
  const losesOpenId = requested.scopes.includes(OPENID) && !scopes.includes(OPENID);
  return { scopes, claims: losesOpenId ? [] : requested.claims };
}

export const isLive = ({ expires_at }: SavedConsent, now: Date): boolean =>
  expires_at === null || expires_at > now;

export function missingScopes(held: Permissions | undefined, scopes: string[]): string[] {
  const holds = new Set(held?.scopes);
  return [...new Set(scopes)].filter((scope) => !holds.has(scope));
}

/**
 * A claim is held with its value: consent to one payment's id is no consent to another's. The value of `acr` is the
 * exception, since it says how the person signed in, and is nothing that they grant.
 */
const heldAs = (claim: RequestedClaim) => JSON.stringify(claim.name === 'acr' ? { name: 'acr' } : claim);

export function missingClaims(held: Permissions | undefined, claims: RequestedClaim[]): RequestedClaim[] {
  const holds = new Set(held?.claims.map(heldAs));
  return claims.filter((claim) => !holds.has(heldAs(claim)));
}

export const covers = (held: Permissions, { scopes, claims }: Permissions): boolean =>
  missingScopes(held, scopes).length === 0 && missingClaims(held, claims).length === 0;

/** The record as a decision leaves it: what was refused leaves it, and what was saved joins it. */
export function afterVerdict(
  record: SavedConsent | undefined,
  parties: Parties,
  { requested, granted, save }: Verdict,
  now: Date,
): SavedConsent | undefined {
  if (granted && save) {
    if (!record)
      return { id: randomUUID(), ...parties, ...granted, created_at: now, updated_at: now, ...save };
    const others = without(record, requested);
    // A record cannot grow without end. Past the size of one request, it starts afresh.
    const unasked = JSON.stringify(others).length > LIMITS.bodyBytes ? { scopes: [], claims: [] } : others;
    return {
      ...record,
      scopes: [...unasked.scopes, ...granted.scopes],
      claims: [...unasked.claims, ...granted.claims],
      updated_at: now,
      // Saving one scope must not prolong another that the person was not asked about again.
      expires_at: isEmpty(unasked) ? save.expires_at : earlier(record.expires_at, save.expires_at),
    };
  }
  if (!record) return undefined;
  const refused = granted ? without(requested, granted) : requested;
  const kept = without(record, refused);
  if (covers(kept, record)) return granted || !isEmpty(kept) ? record : undefined;
  return isEmpty(kept) ? undefined : { ...record, ...kept, updated_at: now };
}

function without(held: Permissions, removed: Permissions): Permissions {
  const claimNames = new Set(removed.claims.map(({ name }) => name));
  return {
    scopes: missingScopes(removed, held.scopes),
    claims: held.claims.filter(({ name }) => !claimNames.has(name)),
  };
}

const isEmpty = ({ scopes, claims }: Permissions) => scopes.length === 0 && claims.length === 0;

const earlier = (a: Date | null, b: Date | null) => (a === null || (b !== null && b < a) ? b : a);
