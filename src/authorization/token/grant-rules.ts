import type { Client } from '../../clients/client.js';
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
import { IDENTIFIER, isIdentifier } from '../../platform/identifier.js';
import { ifAny } from '../../platform/if-any.js';
import { quote } from '../../platform/quote.js';
import type { Realm } from '../../realms/realm.js';
import { defaultScopesOf, usableIn } from '../../scope-policy/requested-scopes.js';
import type { ScopePolicy } from '../../scope-policy/scope-policy.js';
import { checkDemandMet, checkVerifier } from '../pkce.js';
import { readTargetList, readTargets, type Targets } from '../request/targets.js';
import {
  checkAudience,
  checkRedirectUri,
  narrowedScopes,
  narrowedTargets,
  ownGrant,
} from './stored-grant.js';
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
  client_credentials: (request) => ({ unchecked: [], ...newTerms(request) }),
  password,
  [DEVICE_CODE]: (request) => poll(request, 'device_code'),
  [DRAFT_DEVICE_CODE]: (request) => poll(request, request.params.has('device_code') ? 'device_code' : 'code'),
  [CIBA]: (request) => poll(request, 'auth_req_id'),
  [SAML2_BEARER]: bearer,
  [JWT_BEARER]: bearer,
  [TOKEN_EXCHANGE]: exchange,
};

type Terms = Pick<TokenTerms, 'scopes' | keyof Targets>;

/** Requires parameters whose values only the server can verify, and tells it so. */
function leaveToServer(params: Parameters, ...names: string[]): Pick<TokenTerms, 'unchecked'> {
  for (const name of names) params.required(name);
  return { unchecked: names };
}

/** For a grant type that needs no earlier authorization. If the server passes one all the same, it is not exceeded. */
function newTerms(
  request: TokenRequest,
  grant = request.grant && ownGrant(request.client, request.grant),
): Terms {
  const { realm, client, scopePolicy } = request;
  const params = request.params.without('response_type');
  if (!grant)
    return { scopes: scopePolicy.resolve(realm, client, params), ...readTargets(scopePolicy, realm, params) };

  const asked =
    params.words('scope').length > 0
      ? scopePolicy.resolve(realm, client, params)
      : defaultScopesOf(realm, client).filter((scope) => grant.scopes.includes(scope));
  const terms = termsOf(request, grant, asked);
  return { ...terms, scopes: usableIn(params, terms.scopes) };
}

/** The terms of an earlier grant, or as much of them as is asked for. */
function termsOf(
  { realm, client, params, scopePolicy }: TokenRequest,
  grant: StoredGrant,
  scopes: string[] = [],
): Terms {
  return {
    scopes: narrowedScopes(grant, scopePolicy.stillAllowed(realm, client, grant.scopes), scopes),
    ...narrowedTargets(grant, readTargets(scopePolicy, realm, params)),
  };
}

function redeemCode(request: TokenRequest): TokenTerms {
  const { realm, client, params } = request;
  const left = leaveToServer(params, 'code');
  const grant = ownGrant(client, request.grant);
  checkRedirectUri(grant, params);
  checkDemandMet(realm, client, grant);
  checkVerifier(grant, params.text('code_verifier'));
  return { ...left, ...termsOf(request, grant) };
}

function refresh(request: TokenRequest): TokenTerms {
  const { realm, client, params, grant, scopePolicy } = request;
  return {
    ...leaveToServer(params, 'refresh_token'),
    ...termsOf(request, ownGrant(client, grant), scopePolicy.askedAtRefresh(realm, client, params)),
  };
}

function password(request: TokenRequest): TokenTerms {
  const { realm, params } = request;
  const username = params.required('username');
  if (!isIdentifier(username))
    throw new Refusal('parameter.type', `username must be ${IDENTIFIER}`, 'Invalid parameter: username');
  return {
    ...leaveToServer(params, 'password'),
    ...newTerms(request),
    username,
    journey: params.limitedText('auth_chain') ?? realm.document.default_journey,
  };
}

/** A client may poll before the person has decided, so there need be no grant yet. */
function poll(request: TokenRequest, handle: string): TokenTerms {
  const { client, params, grant } = request;
  return {
    ...leaveToServer(params, handle),
    ...(grant ? termsOf(request, ownGrant(client, grant)) : { scopes: [] }),
  };
}

function bearer(request: TokenRequest): TokenTerms {
  return { ...leaveToServer(request.params, 'assertion'), ...newTerms(request) };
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
  const hasActor = params.has('actor_token') || params.has('actor_token_type');
  const audience = readTargetList(params, 'audience');
  checkAudience(audience, request.grant);
  return {
    ...leaveToServer(params, 'subject_token', ...(hasActor ? ['actor_token'] : [])),
    subject_token_type: known('subject_token_type'),
    actor_token_type: hasActor ? known('actor_token_type') : undefined,
    requested_token_type: known('requested_token_type', params.text('requested_token_type') ?? ACCESS_TOKEN),
    audience: ifAny(audience),
    // The subject token's grant is usually another client's: that is what an exchange is for.
    ...newTerms(request, request.grant),
  };
}
