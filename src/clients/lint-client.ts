import { HMAC_ALGS, narrowedTo, SIGNING_ALGS, usesSecret } from '../keys/algorithms.js';
import { mayVerify } from '../keys/peer/declared-keys.js';
import { CONFIDENTIAL_GRANT_TYPES } from '../oauth/grant-types.js';
import { isPlainHttp } from '../oauth/loopback.js';
import { grantTypesFor, normalResponseType } from '../oauth/response-types.js';
import { words } from '../oauth/words.js';
import { quote } from '../platform/quote.js';
import type { RealmDocument } from '../realms/documents/realm.document.js';
import { Diagnostic, error, nestUnder, warning } from '../realms/lint/diagnostic.js';
import { describeVerifyingKeys, lintAgent } from '../realms/lint/lint-realm.js';
import { lintValues } from '../realms/lint/lint-values.js';
import { allowsRedirectTo, getProfile, type Profile } from '../realms/profiles.js';
import type { ClientDocument } from './client.document.js';
import { toClientKeySource } from './client.js';

export function lintClient(realm: RealmDocument, client: ClientDocument): Diagnostic[] {
  return [
    ...lintAlgorithms(realm, client),
    ...lintGrants(client),
    ...nestUnder('remote_consent_agent', lintAgent(realm, client.remote_consent_agent)),
    ...lintValues(client),
    ...lintCredentials(realm, client),
    ...lintConformance(getProfile(realm), client),
  ];
}

/** RS256 is Ping's default. Without a key for it, it only means that the client sends no request objects. */
export const hasUnusedRequestAlg = (realm: RealmDocument, client: ClientDocument): boolean =>
  client.request_object_signing_alg === 'RS256' &&
  !client.require_signed_request_object &&
  getProfile(realm).signingAlgs.includes('RS256') &&
  !mayVerify(toClientKeySource(client), ['RS256']);

function* lintAlgorithms(realm: RealmDocument, client: ClientDocument): Generator<Diagnostic> {
  const { name, fapi, signingAlgs } = getProfile(realm);
  function* lintChoice(path: string, alg: string) {
    if (narrowedTo(signingAlgs, alg).length === 0)
      yield error(path, `must be one of ${signingAlgs.join(', ')} in a ${name} realm`);
    else if (!mayVerify(toClientKeySource(client), [alg]))
      yield error(path, `${alg} needs ${describeVerifyingKeys([alg], 'client_secret')}`);
  }

  const { token_endpoint_auth_method: method, token_endpoint_auth_signing_alg: assertionAlg } = client;
  if (assertionAlg && method === 'client_secret_jwt' && !usesSecret(assertionAlg))
    yield error('token_endpoint_auth_signing_alg', `must be one of ${HMAC_ALGS.join(', ')} for ${method}`);
  else if (assertionAlg && method.endsWith('_jwt'))
    yield* lintChoice('token_endpoint_auth_signing_alg', assertionAlg);

  if (hasUnusedRequestAlg(realm, client)) return;
  const { request_object_signing_alg: objectAlg, require_signed_request_object: mustSign } = client;
  if (objectAlg && objectAlg !== 'none') yield* lintChoice('request_object_signing_alg', objectAlg);
  else if (objectAlg && (mustSign || fapi || realm.request_objects.processing === 'jar'))
    yield error('request_object_signing_alg', 'cannot be none where the JAR rules always apply');
}

function* lintGrants(client: ClientDocument): Generator<Diagnostic> {
  const { token_endpoint_auth_method: method, grant_types: types } = client;
  if (method === 'none' && types.length > 0 && types.every((type) => CONFIDENTIAL_GRANT_TYPES.includes(type)))
    yield error(
      'grant_types',
      'has only those for confidential clients, and token_endpoint_auth_method is none',
    );
  // The default response type is no fault in a client that only calls the token endpoint.
  const usesBrowser = types.some((type) => ['authorization_code', 'implicit'].includes(type));
  const unusable = listUnusableResponseTypes(client);
  if (usesBrowser && unusable.length > 0 && unusable.length === client.response_types.length)
    yield error(
      'grant_types',
      'lacks what each of response_types needs: authorization_code for code, and implicit for token or a bare id_token',
    );
}

export const listUnusableResponseTypes = ({ response_types, grant_types }: ClientDocument): string[] =>
  response_types.filter((type) => grantTypesFor(words(type)).some((needed) => !grant_types.includes(needed)));

function* lintCredentials(realm: RealmDocument, client: ClientDocument): Generator<Diagnostic> {
  const method = client.token_endpoint_auth_method;
  if (method === 'tls_client_auth' && realm.mtls.trusted_cas.length === 0)
    yield error('token_endpoint_auth_method', `is ${method}, which needs the realm's mtls.trusted_cas`);
  if (client.require_signed_request_object && !mayVerify(toClientKeySource(client), SIGNING_ALGS))
    yield warning(
      'require_signed_request_object',
      `needs ${describeVerifyingKeys(SIGNING_ALGS, 'client_secret')}`,
    );
  if (
    client.require_pushed_authorization_requests &&
    method === 'client_secret_basic' &&
    !client.client_secret
  )
    yield warning('require_pushed_authorization_requests', 'needs client_secret, to authenticate the push');
}

/** What a client has that its realm's FAPI profile will refuse, or that FAPI asks clients not to have. */
function* lintConformance(profile: Profile, client: ClientDocument): Generator<Diagnostic> {
  if (!profile.fapi) return;
  const { token_endpoint_auth_method: method, authorization_signed_response_alg: responseAlg } = client;
  const authorizes = client.grant_types.includes('authorization_code');
  const signs = method === 'private_key_jwt' || (profile.signsMessages && authorizes);
  const barredUris = client.redirect_uris.filter((uri) => !allowsRedirectTo(profile, uri));
  const barredTypes = client.response_types.filter(
    (type) => !profile.responseTypes.includes(normalResponseType(type)),
  );
  const barredGrants = client.grant_types.filter(
    (type) => profile.fapi === 2 && ['password', 'implicit'].includes(type),
  );
  const reasons = {
    [`token_endpoint_auth_method is ${method}`]: !profile.authMethods.includes(method),
    [`it has no key for ${profile.signingAlgs.join(' or ')}`]:
      signs && !mayVerify(toClientKeySource(client), profile.signingAlgs),
    [`redirect_uris has ${quote(barredUris)}`]: barredUris.length > 0,
    'it has no redirect_uris': authorizes && client.redirect_uris.length === 0,
    [`response_types has ${quote(barredTypes)}`]: barredTypes.length > 0,
    [`grant_types has ${quote(barredGrants)}`]: barredGrants.length > 0,
    [`authorization_signed_response_alg is ${responseAlg ?? ''}`]:
      narrowedTo(profile.signingAlgs, responseAlg).length === 0,
    'jwks_uri is not https': isPlainHttp(client.jwks_uri ?? ''),
    'request_uris has one that is not https': client.request_uris.some(isPlainHttp),
    'its tokens are bound by DPoP, and not to a certificate':
      profile.fapi === 1 && client.dpop_bound_access_tokens,
  };
  for (const [reason, applies] of Object.entries(reasons))
    if (applies) yield new Diagnostic('conformance', [], `it does not fit ${profile.name}, since ${reason}`);
}
