import type { RequestedClaim } from '../oauth/requested-claim.dto.js';
import { OPENID } from '../oauth/special-scopes.js';

export interface Permissions {
  scopes: string[];
  claims: RequestedClaim[];
}

/** What is granted with these of the requested scopes. Claims mean nothing without `openid`, so they go if that is unticked. */
export function grantedWith(requested: Permissions, scopes: string[]): Permissions {
  const losesOpenId = requested.scopes.includes(OPENID) && !scopes.includes(OPENID);
  return { scopes, claims: losesOpenId ? [] : requested.claims };
}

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

export function without(held: Permissions, removed: Permissions): Permissions {
  const claimNames = new Set(removed.claims.map(({ name }) => name));
  return {
    scopes: missingScopes(removed, held.scopes),
    claims: held.claims.filter(({ name }) => !claimNames.has(name)),
  };
}
