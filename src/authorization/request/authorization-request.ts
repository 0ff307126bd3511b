import { readRequirements, type Requirements } from '../../acr-policy/requirements.js';
import type { ClaimsParameter } from '../../oauth/claims-parameter.js';
import type { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import type { Client } from '../../realms/client.js';
import type { Realm } from '../../realms/realm.js';
import { checkPushed, checkSigned } from '../../request-objects/delivery.js';
import { claimsOverLimit } from '../../scope-policy/display/limits.js';
import { resolveScopes } from '../../scope-policy/requested-scopes.js';
import type { Authorization } from '../authorization.js';
import { type Challenge, readChallenge } from '../pkce.js';
import { checkResponseMode } from '../response/destination.js';
import { checkCompanions, checkResponseType } from './response-type.js';
import { readTargets, type Targets } from './targets.js';

/** An authorization request that the client's policy allows. */
export interface AuthorizationRequest {
  responseType: string[];
  scopes: string[];
  claims: ClaimsParameter;
  targets: Targets;
  challenge: Challenge;
  requirements: Requirements;
  state?: string;
  nonce?: string;
  loginHint?: string;
  uiLocales: string[];
}

/** Every rule for the effective parameters, in order, after the redirect URI. It runs again at each step. */
export function checkRequest(
  realm: Realm,
  client: Client,
  params: Parameters,
  { rules, signed, hinted_subject }: Pick<Authorization, 'rules' | 'signed' | 'hinted_subject'>,
): AuthorizationRequest {
  const pushed = rules === 'par';
  checkPushed(realm, client, pushed);
  checkSigned(realm, client, signed);
  const responseType = checkResponseType(realm, client, params);
  checkResponseMode(client, params);
  const scopes = resolveScopes(realm, client, params.words('scope'));
  checkCompanions(responseType, scopes, params);
  // Claims and the nonce are for ID tokens and UserInfo, which only an OpenID request gets.
  const isOpenId = scopes.includes('openid');
  const claims = isOpenId ? realm.claimsAskedIn(params) : {};
  const excess = claimsOverLimit(claims);
  if (excess) throw new Refusal('parameter.claims', `the request has ${excess}`);
  return {
    responseType,
    scopes,
    claims,
    challenge: responseType.includes('code') ? readChallenge(realm, client, params, pushed) : {},
    targets: readTargets(realm, params),
    requirements: readRequirements(realm, client, params, hinted_subject),
    state: params.text('state'),
    nonce: isOpenId ? params.text('nonce') : undefined,
    loginHint: params.text('login_hint'),
    uiLocales: params.words('ui_locales'),
  };
}
