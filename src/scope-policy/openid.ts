import { Client } from '../clients/client.js';
import { type ClaimsParameter, readClaimsParameter } from '../oauth/claims-parameter.js';
import { REDEEMING_GRANT_TYPES } from '../oauth/grant-types.js';
import { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { OPENID } from '../oauth/special-scopes.js';
import { claimsOverLimit } from '../presentation/wording/limits.js';
import { Realm } from '../realms/realm.js';
import { isWithoutPerson, scopesAskedIn, withoutDropped } from './requested-scopes.js';

// What follows from a request being an OpenID one. Every route asks here, so that none can judge it otherwise.

/**
 * The `claims` parameter is for ID tokens and UserInfo, which only a request with `openid` gets. A caller that sends it
 * with nothing to tell the scopes by has sent a part of a request, and then it counts.
 */
export function claimsAskedIn(realm: Realm, client: Client, params: Parameters): ClaimsParameter {
  if (!realm.document.claims_parameter_supported || !params.has('claims') || isWithoutPerson(params))
    return {};
  const scopes = scopesAskedIn(realm, client, params);
  const isPartial =
    scopes.length === 0 && params.words('scope').length === 0 && !params.has('authorization_details');
  if (!scopes.includes(OPENID) && !isPartial) return {};

  const claims = readClaimsParameter(params);
  const excess = claimsOverLimit(claims);
  if (excess) throw new Refusal('parameter.claims', `the request has ${excess}`);
  return claims;
}

/** For a client's call to any endpoint. `granted` is the scopes of the grant that it redeems, if they are known. */
export function isForOpenId(realm: Realm, client: Client, params: Parameters, granted?: string[]): boolean {
  const grantType = params.textIfAny('grant_type') ?? '';
  const requested = withoutDropped(realm, client, params.words('scope'));
  if (REDEEMING_GRANT_TYPES.includes(grantType)) {
    const narrows = grantType === 'refresh_token' && requested.length > 0;
    return (narrows ? requested : (granted ?? requested)).includes(OPENID);
  }
  // Introspection and revocation ask for no token, so default scopes do not apply to them.
  const asksForToken = grantType !== '' || params.has('response_type');
  return (asksForToken ? scopesAskedIn(realm, client, params) : requested).includes(OPENID);
}
