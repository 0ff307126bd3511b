import { HMAC_ALGS, narrowedTo, PING_SIGNING_ALGS, SIGNING_ALGS, usesSecret } from '../../keys/algorithms.js';
import { mayEncryptTo, mayVerify } from '../../keys/peer/declared-keys.js';
import { isKeyStrength, SHORTEST_KEY_SECRET } from '../../keys/shared-secret.js';
import { CONFIDENTIAL_GRANT_TYPES } from '../../oauth/grant-types.js';
import { grantTypesFor } from '../../oauth/response-types.js';
import { words } from '../../oauth/words.js';
import { quote } from '../../platform/quote.js';
import { clientKeysOf } from '../client.js';
import { longestPushSeconds, profileOf } from '../profiles.js';
import { agentIn } from './agent.document.js';
import { ClientDocument } from './client.document.js';
import { consentKeysOf } from './consent-peer.document.js';
import { ConsentDocument } from './consent.document.js';
import { RealmDocument } from './realm.document.js';

// Settings that are each valid, but with which something that the document asks for can never succeed. A PUT is refused
// for them. A file or a stored document is only warned about, since an earlier release may have started with it.

/** Each fault begins with the path of the setting to change. */
export function unworkableIn(realm: RealmDocument): string[] {
  return [
    ...under('consent', inConsent(realm.consent)),
    ...(realm.jwks && !mayVerify(realm, SIGNING_ALGS)
      ? ['jwks has no signing key, so no id_token_hint can be verified']
      : []),
    ...(realm.par.lifetime_seconds > longestPushSeconds(profileOf(realm))
      ? [`par.lifetime_seconds must be under 600 in a ${realm.profile} realm`]
      : []),
    ...under('consent.lookup', inLookup(realm)),
    ...inAgentOf(realm, realm),
  ];
}

export function unworkableInClient(realm: RealmDocument, client: ClientDocument): string[] {
  return [
    ...inAssertions(realm, client),
    ...inRequestObjects(realm, client),
    ...(client.token_endpoint_auth_method === 'tls_client_auth' && realm.mtls.trusted_cas.length === 0
      ? ["token_endpoint_auth_method is tls_client_auth, which needs the realm's mtls.trusted_cas"]
      : []),
    ...inGrants(client),
    ...inResponseTypes(client),
    ...inAgentOf(realm, client),
  ];
}

export const under = (path: string, faults: string[]): string[] => faults.map((fault) => `${path}.${fault}`);

function inConsent(consent: ConsentDocument): string[] {
  const keys = consentKeysOf(consent);
  const { encrypt, encryption_alg } = consent.response;
  const takesRequests = (keys.jwks_uri ?? keys.jwks ?? keys.secret) !== undefined;
  const getsEncrypted = consent.require_encrypted_request || usesSecret(consent.request_encryption_alg);
  const mustEncrypt = encrypt === 'always' || (encrypt === 'auto' && getsEncrypted);
  const faults = [];
  if (keys.jwks && !mayVerify(keys, PING_SIGNING_ALGS))
    faults.push(
      `${needToVerify(PING_SIGNING_ALGS, 'shared_secret')} is required, to verify consent requests`,
    );
  if (takesRequests && mustEncrypt && !mayEncryptTo(keys, encryption_alg))
    faults.push(noKeyToEncryptTo('response', encryption_alg, 'never'));
  return faults;
}

/** A misspelt type would let requests through that the bank is never asked about. */
function inLookup({ consent, authorization_details_types: known }: RealmDocument): string[] {
  const unknown = consent.lookup?.types.filter((type) => known.size > 0 && !known.has(type)) ?? [];
  return unknown.length > 0 ? [`types has ${quote(unknown)}, which authorization_details_types has not`] : [];
}

function inAgentOf(realm: RealmDocument, owner: RealmDocument | ClientDocument): string[] {
  const agent = agentIn(owner);
  if (!agent) return [];
  const { request, response } = agent;
  const keys = consentKeysOf(agent);
  const algs = narrowedTo(PING_SIGNING_ALGS, response.signing_alg);
  const faults = [];
  if (request.encrypt && !mayEncryptTo(keys, request.encryption_alg))
    faults.push(noKeyToEncryptTo('request', request.encryption_alg, 'false'));
  if (!mayVerify(keys, algs)) {
    const purpose = response.signing_alg
      ? `for response.signing_alg ${response.signing_alg}`
      : 'to verify its responses';
    faults.push(`${needToVerify(algs, 'shared_secret')} is required, ${purpose}`);
  }
  if (
    response.require_encrypted &&
    usesSecret(realm.consent.request_encryption_alg) &&
    !isKeyStrength(keys.secret)
  )
    faults.push(
      `response.require_encrypted needs a shared_secret of at least ${SHORTEST_KEY_SECRET} octets, since with this consent.request_encryption_alg the realm publishes no encryption key`,
    );
  return under('remote_consent_agent', faults);
}

function inAssertions(realm: RealmDocument, client: ClientDocument): string[] {
  const { token_endpoint_auth_method: method, token_endpoint_auth_signing_alg: alg } = client;
  if (alg === undefined || !method.endsWith('_jwt')) return [];
  if (method === 'client_secret_jwt' && !usesSecret(alg))
    return [`token_endpoint_auth_signing_alg must be one of ${HMAC_ALGS.join(', ')} for ${method}`];
  return inChosenAlg(realm, client, 'token_endpoint_auth_signing_alg', alg);
}

function inRequestObjects(realm: RealmDocument, client: ClientDocument): string[] {
  const { request_object_signing_alg: alg, require_signed_request_object: required } = client;
  if (alg === 'none') {
    const mustSign =
      required || profileOf(realm).fapi !== undefined || realm.request_objects.processing === 'jar';
    return mustSign ? ['request_object_signing_alg cannot be none where the JAR rules always apply'] : [];
  }
  return alg === undefined ? [] : inChosenAlg(realm, client, 'request_object_signing_alg', alg);
}

function inChosenAlg(realm: RealmDocument, client: ClientDocument, setting: string, alg: string): string[] {
  const { name, signingAlgs } = profileOf(realm);
  if (narrowedTo(signingAlgs, alg).length === 0)
    return [`${setting} must be one of ${signingAlgs.join(', ')} in a ${name} realm`];
  return mayVerify(clientKeysOf(client), [alg])
    ? []
    : [`${setting} ${alg} needs ${needToVerify([alg], 'client_secret')}`];
}

function inGrants({ token_endpoint_auth_method: method, grant_types: types }: ClientDocument): string[] {
  return method === 'none' &&
    types.length > 0 &&
    types.every((type) => CONFIDENTIAL_GRANT_TYPES.includes(type))
    ? ['grant_types has only those for confidential clients, and token_endpoint_auth_method is none']
    : [];
}

/** The default response type is no fault in a client that only calls the token endpoint. */
function inResponseTypes(client: ClientDocument): string[] {
  const usesBrowser = client.grant_types.some((type) => ['authorization_code', 'implicit'].includes(type));
  const unusable = unusableResponseTypes(client);
  return usesBrowser && unusable.length > 0 && unusable.length === client.response_types.length
    ? [
        `grant_types lacks what each of response_types needs: authorization_code for code, and implicit for token or a bare id_token`,
      ]
    : [];
}

export const unusableResponseTypes = ({ response_types, grant_types }: ClientDocument): string[] =>
  response_types.filter((type) => grantTypesFor(words(type)).some((needed) => !grant_types.includes(needed)));

export function needToVerify(algs: readonly string[], secret: string): string {
  const ways = [
    ...(algs.every(usesSecret) ? [] : ['jwks_uri', 'jwks with a signing key that fits']),
    ...(algs.some(usesSecret) ? [`${secret} of at least ${SHORTEST_KEY_SECRET} octets`] : []),
  ];
  return ways.join(' or ');
}

const noKeyToEncryptTo = (section: string, alg: string, off: string) =>
  `${section}.encryption_alg is ${alg}, and there is no key to encrypt to: set jwks_uri, or jwks with an encryption key; choose dir or a key wrap, which use shared_secret; or set ${section}.encrypt to ${off}`;
