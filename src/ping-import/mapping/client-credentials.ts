import type { ClientDocument } from '../../clients/client.document.js';
import { toClientKeySource } from '../../clients/client.js';
import { HMAC_ALGS, usesSecret } from '../../keys/algorithms.js';
import { mayVerify } from '../../keys/peer/declared-keys.js';
import { ifAny } from '../../platform/if-any.js';
import { type Draft, ifOn } from '../draft.js';
import { Unimportable } from '../findings.js';
import type { Attributes } from './attributes.js';
import type { ProviderRules } from './provider.js';
import { mapClientKeys, usesKeyPair } from './public-keys.js';

/** What Ping gives a client that never chose an algorithm. */
const DEFAULT_ALG = 'RS256';

export const isPublic = (client: Attributes): boolean =>
  client.word('clientType')?.toLowerCase() === 'public';

/** How a client proves who it is, and the algorithms of what it sends and gets. */
export function mapCredentials(client: Attributes, provider: ProviderRules): Draft {
  const method = mapMethod(client);
  const signsAssertions = method.endsWith('_jwt');
  const encryptionAlg = client.word('authorizationResponseEncryptionAlgorithm');
  // A client that never sends a request object may still have the default, even where the provider bars that.
  const hasDefaultAlg = client.word('requestParameterSignedAlg') === DEFAULT_ALG;
  const needsKeys = usesKeyPair(method) || (encryptionAlg !== undefined && !usesSecret(encryptionAlg));
  const keysWouldAllowMore = hasDefaultAlg && provider.requestObjectAlgs?.includes(DEFAULT_ALG) === false;
  const algs = {
    token_endpoint_auth_signing_alg: signsAssertions ? mapAssertionAlg(client, method, provider) : undefined,
    request_object_signing_alg: hasDefaultAlg
      ? DEFAULT_ALG
      : readAllowedAlg(client, 'requestParameterSignedAlg', provider.requestObjectAlgs),
    authorization_signed_response_alg: client.word('authorizationResponseSigningAlgorithm'),
    authorization_encrypted_response_alg: encryptionAlg,
    authorization_encrypted_response_enc:
      encryptionAlg && client.word('authorizationResponseEncryptionMethod'),
  };
  // A secret that the client has no use for is left out, since it could also be used to sign.
  const secretIsKey =
    method === 'client_secret_jwt' ||
    [...Object.values(algs), client.word('requestParameterEncryptedAlg')].some(
      (alg) => alg && usesSecret(alg),
    );
  return {
    token_endpoint_auth_method: method,
    client_secret: secretIsKey || method.startsWith('client_secret') ? client.secret(secretIsKey) : undefined,
    ...(keysWouldAllowMore && !needsKeys ? {} : mapClientKeys(client, method)),
    assertion_issuers: signsAssertions ? ifAny(client.texts('acceptedJwtIssuers')) : undefined,
    tls_client_auth_subject_dn: method === 'tls_client_auth' ? client.text('mTLSSubjectDN') : undefined,
    tls_client_certificate_bound_access_tokens: ifOn(
      provider.bindsTokens && client.flagOrVariable('mTLSCertificateBoundAccessTokens'),
    ),
    ...algs,
  };
}

/** The default is kept even where no key fits it. Without it, unsigned request objects would pass, which Ping refuses. */
export function checkDefaultAlg(client: Attributes, document: ClientDocument, provider: ProviderRules): void {
  if (document.request_object_signing_alg !== DEFAULT_ALG) return;
  if (mayVerify(toClientKeySource(document), [DEFAULT_ALG]))
    readAllowedAlg(client, 'requestParameterSignedAlg', provider.requestObjectAlgs);
  else
    client.remarks.changed.add(
      `requestParameterSignedAlg is ${DEFAULT_ALG}, which it has no usable key for, so all its request objects are refused.`,
    );
}

/** In Ping the client's type decides whether it authenticates, whatever its method says. */
function mapMethod(client: Attributes): string {
  const method = client.word('tokenEndpointAuthMethod')?.toLowerCase() ?? 'client_secret_basic';
  if (isPublic(client)) {
    if (usesKeyPair(method))
      client.remarks.unenforced.add(
        `It is Public, so it does not authenticate here, though its method is ${method}.`,
      );
    return 'none';
  }
  if (method !== 'none') return method;
  client.remarks.changed.add('It is Confidential with the method none, so it gets client_secret_basic.');
  return 'client_secret_basic';
}

function mapAssertionAlg(client: Attributes, method: string, provider: ProviderRules): string | undefined {
  const name = 'tokenEndpointAuthSigningAlgorithm';
  const alg = client.word(name);
  // Every new client has RS256, whatever its method.
  if (method !== 'client_secret_jwt' || alg === undefined || HMAC_ALGS.includes(alg))
    return readAllowedAlg(client, name, provider.assertionAlgs);
  client.remarks.unenforced.add(`${name} is no HMAC, which client_secret_jwt needs. Any HMAC is accepted.`);
  return undefined;
}

function readAllowedAlg(client: Attributes, name: string, allowed?: string[]): string | undefined {
  const alg = client.word(name);
  if (alg !== undefined && alg !== 'none' && allowed && !allowed.includes(alg))
    throw new Unimportable(`${name} is not among the algorithms that the provider supports`);
  return alg;
}
