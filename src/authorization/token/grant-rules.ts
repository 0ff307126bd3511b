import {
  CIBA,
  CONFIDENTIAL_GRANT_TYPES,
  DEVICE_CODE,
  DRAFT_DEVICE_CODE,
  type GrantType,
  JWT_BEARER,
  SAML2_BEARER,
  TOKEN_EXCHANGE,
  TOKEN_GRANT_TYPES,
} from '../../oauth/grant-types.js';
import type { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { quote } from '../../platform/quote.js';
import type { Client } from '../../realms/client.js';
import type { Realm } from '../../realms/realm.js';
import type { ScopePolicy } from '../../scope-policy/scope-policy.js';
import { checkDemandMet, checkVerifier } from '../pkce.js';
import { readTargets } from '../request/targets.js';
import { checkRedirectUri, narrowedScopes, narrowedTargets, ownGrant } from './stored-grant.js';
import type { StoredGrant, TokenTerms } from './token-requests.dto.js';

export interface TokenRequest {
  realm: Realm;
  client: Client;
  params: Parameters;
  grant?: StoredGrant;
  scopePolicy: ScopePolicy;
}

/** FAPI 2.0 §5.3.2.1 bars the password grant. */
export const grantTypesOf = ({ profile }: Realm): GrantType[] =>
  TOKEN_GRANT_TYPES.filter((type) => type !== 'password' || profile.fapi !== 2);

export function checkGrantType({ realm, client, params }: TokenRequest): GrantType {
  const { id, document } = client;
  const asked = params.required('grant_type');
  const type = grantTypesOf(realm).find((supported) => supported === asked);
  if (!type) throw new Refusal('grant_type.unsupported', `grant_type is ${quote(asked)}`);

  const names =
    type === DEVICE_CODE || type === DRAFT_DEVICE_CODE ? [DEVICE_CODE, DRAFT_DEVICE_CODE] : [type];
  if (!document.grant_types.some((allowed) => names.includes(allowed))) {
    throw new Refusal(
      'grant_type.not_allowed',
      `grant_type is ${type}; ${quote(id)} has ${quote(document.grant_types)}`,
    );
  }
  if (client.isPublic && CONFIDENTIAL_GRANT_TYPES.includes(type)) {
    throw new Refusal(
      'grant_type.not_allowed',
      `${type} is for confidential clients, and ${quote(id)} is public`,
    );
  }
  return type;
}

export const GRANT_RULES: Record<GrantType, (request: TokenRequest) => TokenTerms> = {
  authorization_code: redeemCode,
  refresh_token: refresh,
  client_credentials: newTerms,
  password,
  [DEVICE_CODE]: (request) => poll(request, 'device_code'),
  [DRAFT_DEVICE_CODE]: (request) => poll(request, request.params.has('device_code') ? 'device_code' : 'code'),
  [CIBA]: (request) => poll(request, 'auth_req_id'),
  [SAML2_BEARER]: bearer,
  [JWT_BEARER]: bearer,
  [TOKEN_EXCHANGE]: exchange,
};

/** For a grant that no earlier authorization has set the terms of. */
function newTerms({ realm, client, params, scopePolicy }: TokenRequest): TokenTerms {
  return {
    scopes: scopePolicy.resolve(realm, client, params.without('response_type')),
    ...readTargets(scopePolicy, realm, params),
  };
}

/** The terms of an earlier grant, or as much of them as is asked for. */
function termsOf(
  { realm, client, params, scopePolicy }: TokenRequest,
  grant: StoredGrant,
  scopes: string[] = [],
): TokenTerms {
  return {
    scopes: narrowedScopes(grant, scopePolicy.stillAllowed(realm, client, grant.scopes), scopes),
    ...narrowedTargets(grant, readTargets(scopePolicy, realm, params)),
  };
}

function redeemCode(request: TokenRequest): TokenTerms {
  const { realm, client, params } = request;
  params.required('code');
  const grant = ownGrant(client, request.grant);
  checkRedirectUri(grant, params);
  checkDemandMet(realm, client, grant);
  checkVerifier(grant, params.text('code_verifier'));
  return termsOf(request, grant);
}

function refresh(request: TokenRequest): TokenTerms {
  const { realm, client, params, grant, scopePolicy } = request;
  params.required('refresh_token');
  return termsOf(request, ownGrant(client, grant), scopePolicy.askedAtRefresh(realm, client, params));
}

function password(request: TokenRequest): TokenTerms {
  const { realm, params } = request;
  const username = params.required('username');
  params.required('password');
  return {
    ...newTerms(request),
    username,
    journey: params.text('auth_chain') ?? realm.document.default_journey,
  };
}

/** A client may poll before the person has decided, so there need be no grant yet. */
function poll(request: TokenRequest, handle: string): TokenTerms {
  const { client, params, grant } = request;
  params.required(handle);
  return grant ? termsOf(request, ownGrant(client, grant)) : { scopes: [] };
}

function bearer(request: TokenRequest): TokenTerms {
  request.params.required('assertion');
  return newTerms(request);
}

const ACCESS_TOKEN = 'urn:ietf:params:oauth:token-type:access_token';
const TOKEN_TYPES = [ACCESS_TOKEN, 'urn:ietf:params:oauth:token-type:id_token'];

/** RFC 8693 §2.1. */
function exchange(request: TokenRequest): TokenTerms {
  const { params } = request;
  const known = (name: string, type = params.required(name)) => {
    if (TOKEN_TYPES.includes(type)) return type;
    throw new Refusal(
      'token_exchange.token_type',
      `${name} is ${quote(type)}; expected ${TOKEN_TYPES.join(' or ')}`,
    );
  };
  const typeOf = (token: string) => params.required(token) && known(`${token}_type`);
  return {
    subject_token_type: typeOf('subject_token'),
    actor_token_type:
      params.has('actor_token') || params.has('actor_token_type') ? typeOf('actor_token') : undefined,
    requested_token_type: known('requested_token_type', params.text('requested_token_type') ?? ACCESS_TOKEN),
    audience: params.has('audience') ? params.list('audience') : undefined,
    ...newTerms(request),
  };
}
