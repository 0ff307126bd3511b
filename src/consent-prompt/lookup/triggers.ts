import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import { requestedClaims } from '../../oauth/requested-claims.js';
import { OPENID } from '../../oauth/special-scopes.js';
import type { JsonObject } from '../../platform/json.js';
import { Realm } from '../../realms/realm.js';
import type { Lookup } from './lookup-answer.js';

/** As much of a request as decides whether the bank is asked. */
interface Asked {
  scopes: { name: string }[];
  claims: JsonObject;
  authorization_details?: AuthorizationDetail[];
}

export function needsLookup(
  { consent: { lookup } }: Realm,
  { scopes, claims, authorization_details = [] }: Asked,
): boolean {
  return (
    lookup !== undefined &&
    (requestedClaims(claims).some(({ name }) => lookup.claims.includes(name)) ||
      scopes.some(({ name }) => lookup.scope_prefixes.some((prefix) => name.startsWith(prefix))) ||
      authorization_details.some(({ type }) => lookup.types.includes(type)))
  );
}

/** Whether the bank's details and choices are about this scope. Unticking it would leave them granted without it. */
export function standsForLookup(
  realm: Realm,
  { claims }: Asked,
  lookup: Lookup | null,
  scope: string,
): boolean {
  const isAboutWhole =
    lookup &&
    (lookup.resolved_details.length > 0 || lookup.choices.some(({ detail }) => detail === undefined));
  return (
    isAboutWhole === true &&
    needsLookup(realm, { scopes: [{ name: scope }], claims: scope === OPENID ? claims : {} })
  );
}
