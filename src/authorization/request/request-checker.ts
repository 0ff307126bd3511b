import { Injectable } from '@nestjs/common';
import { AcrPolicy } from '../../acr-policy/acr-policy.js';
import type { Requirements } from '../../acr-policy/requirements.js';
import type { Client } from '../../clients/client.js';
import type { ClaimsParameter } from '../../oauth/claims-parameter.js';
import type { Parameters } from '../../oauth/parameters.js';
import { words } from '../../oauth/words.js';
import type { Json } from '../../platform/json.js';
import type { Realm } from '../../realms/realm.js';
import { RequestObjects, type Resolved } from '../../request-objects/request-objects.js';
import { ScopePolicy } from '../../scope-policy/scope-policy.js';
import { readDpopJkt } from '../../sender-constraint/dpop/dpop-jkt.js';
import { confirmationAtAuthorization } from '../confirmation.js';
import { type Challenge, readChallenge } from '../pkce.js';
import { checkResponseMode } from '../response/destination.js';
import { checkConfidential, checkResponseSigned, checkTiedToBrowser } from './fapi-rules.js';
import { checkCompanions, checkResponseType } from './response-type.js';
import { readTargets, type Targets } from './targets.js';

/** An authorization request that the client's policy allows. */
export interface AuthorizationRequest {
  responseType: string[];
  scopes: string[];
  claims: ClaimsParameter;
  targets: Targets;
  challenge: Challenge;
  cnf?: { jwk: Json };
  dpopJkt?: string;
  requirements: Requirements;
  state?: string;
  nonce?: string;
  loginHint?: string;
  uiLocales: string[];
}

/** How a request arrived, and the subject of its `id_token_hint`. */
type Arrival = Pick<Resolved, 'rules' | 'signed'> & { hinted_subject?: string };

/** Every rule for the effective parameters, in order, after the redirect URI. It runs again at each step. */
@Injectable()
export class RequestChecker {
  constructor(
    private readonly requestObjects: RequestObjects,
    private readonly scopePolicy: ScopePolicy,
    private readonly acrPolicy: AcrPolicy,
  ) {}

  check(realm: Realm, client: Client, params: Parameters, arrival: Arrival): AuthorizationRequest {
    checkConfidential(realm, client);
    this.requestObjects.checkDelivery(realm, client, { ...arrival, params });
    const responseType = checkResponseType(realm, client, params);
    checkResponseMode(client, params);
    const scopes = this.scopePolicy.resolve(realm, client, params);
    checkCompanions(responseType, scopes, params);
    const challenge = responseType.includes('code')
      ? readChallenge(realm, client, params, arrival.rules === 'par')
      : {};
    checkResponseSigned(realm, responseType, params);
    checkTiedToBrowser(realm, scopes, params);
    return {
      responseType,
      scopes,
      claims: this.scopePolicy.claimsAskedIn(realm, client, params),
      cnf: confirmationAtAuthorization(realm, client, params),
      dpopJkt: readDpopJkt(params, responseType),
      challenge,
      targets: readTargets(this.scopePolicy, realm, params),
      requirements: this.acrPolicy.requirementsOf(realm, client, params, arrival.hinted_subject),
      state: params.text('state'),
      // It is for the ID token, which only an OpenID request gets.
      nonce: scopes.includes('openid') ? params.text('nonce') : undefined,
      loginHint: params.limitedText('login_hint'),
      uiLocales: words(params.limitedText('ui_locales')),
    };
  }
}
