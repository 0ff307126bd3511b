import { narrowedTo, PING_SIGNING_ALGS, SIGNING_ALGS, usesSecret } from '../../keys/algorithms.js';
import { mayEncryptTo, mayVerify } from '../../keys/peer/declared-keys.js';
import { isKeyStrength, SHORTEST_KEY_SECRET } from '../../keys/shared-secret.js';
import { quote } from '../../platform/quote.js';
import type { AgentDocument } from '../documents/agent.document.js';
import { toKeySource } from '../documents/consent-peer.document.js';
import type { ConsentDocument } from '../documents/consent.document.js';
import type { RealmDocument } from '../documents/realm.document.js';
import { getProfile, longestPushSeconds } from '../profiles.js';
import { type Diagnostic, error, nestUnder, warning } from './diagnostic.js';
import { lintValues } from './lint-values.js';

export function lintRealm(realm: RealmDocument): Diagnostic[] {
  return [
    ...nestUnder('consent', lintConsent(realm.consent)),
    ...lintSettings(realm),
    ...nestUnder('remote_consent_agent', lintAgent(realm, realm.remote_consent_agent)),
    ...lintValues(realm),
  ];
}

function* lintConsent(consent: ConsentDocument): Generator<Diagnostic> {
  const keys = toKeySource(consent);
  const { encrypt, encryption_alg } = consent.response;
  if ((keys.jwks_uri ?? keys.jwks ?? keys.secret) === undefined) return;
  // A short secret alone is the password of pushes, and the keys may follow.
  if (!mayVerify(keys, PING_SIGNING_ALGS))
    yield (keys.jwks ? error : warning)(...askForKey(PING_SIGNING_ALGS, 'to verify consent requests'));
  const getsEncrypted = consent.require_encrypted_request || usesSecret(consent.request_encryption_alg);
  const mustEncrypt = encrypt === 'always' || (encrypt === 'auto' && getsEncrypted);
  if (mustEncrypt && !mayEncryptTo(keys, encryption_alg))
    yield noKeyToEncryptTo('response', encryption_alg, 'never');
}

function* lintSettings(realm: RealmDocument): Generator<Diagnostic> {
  if (realm.jwks && !mayVerify(realm, SIGNING_ALGS))
    yield error('jwks', 'has no signing key, so no id_token_hint can be verified');
  if (realm.par.lifetime_seconds > longestPushSeconds(getProfile(realm)))
    yield error(['par', 'lifetime_seconds'], `must be under 600 in a ${realm.profile} realm`);
  // A misspelt type would let requests through that the bank is never asked about.
  const known = realm.authorization_details_types;
  const unknown = realm.consent.lookup?.types.filter((type) => known.size > 0 && !known.has(type)) ?? [];
  if (unknown.length > 0)
    yield error(
      ['consent', 'lookup', 'types'],
      `has ${quote(unknown)}, which authorization_details_types has not`,
    );
}

/** The realm's own agent, or that of one of its clients. */
export function* lintAgent(realm: RealmDocument, agent?: AgentDocument | false): Generator<Diagnostic> {
  if (!agent) return;
  const { request, response } = agent;
  const keys = toKeySource(agent);
  const algs = narrowedTo(PING_SIGNING_ALGS, response.signing_alg);
  if (request.encrypt && !mayEncryptTo(keys, request.encryption_alg))
    yield noKeyToEncryptTo('request', request.encryption_alg, 'false');
  const purpose = response.signing_alg
    ? `for response.signing_alg ${response.signing_alg}`
    : 'to verify its responses';
  if (!mayVerify(keys, algs)) yield error(...askForKey(algs, purpose));
  if (
    response.require_encrypted &&
    usesSecret(realm.consent.request_encryption_alg) &&
    !isKeyStrength(keys.secret)
  )
    yield error(
      ['response', 'require_encrypted'],
      `needs a shared_secret of at least ${SHORTEST_KEY_SECRET} octets, since with this consent.request_encryption_alg the realm publishes no encryption key`,
    );
}

/** The settings that could verify one of these algorithms, in words. */
export function describeVerifyingKeys(algs: readonly string[], secret: string): string {
  return [
    ...(algs.every(usesSecret) ? [] : ['jwks_uri', 'jwks with a signing key that fits']),
    ...(algs.some(usesSecret) ? [`${secret} of at least ${SHORTEST_KEY_SECRET} octets`] : []),
  ].join(' or ');
}

function askForKey(algs: readonly string[], purpose: string): [path: string, message: string] {
  const [path = '', ...rest] = describeVerifyingKeys(algs, 'shared_secret').split(' ');
  return [path, `${rest.join(' ')} is required, ${purpose}`];
}

const noKeyToEncryptTo = (section: string, alg: string, off: string) =>
  error(
    [section, 'encryption_alg'],
    `is ${alg}, and there is no key to encrypt to: set jwks_uri, or jwks with an encryption key; choose dir or a key wrap, which use shared_secret; or set ${section}.encrypt to ${off}`,
  );
