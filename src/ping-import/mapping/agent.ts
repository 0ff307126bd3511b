import { usesSecret } from '../../keys/algorithms.js';
import { ifAny } from '../../platform/if-any.js';
import { type Draft, ifFilled, ifOn } from '../draft.js';
import type { Attributes } from './attributes.js';
import { withVariables } from './placeholders.js';
import { mapKeySet } from './public-keys.js';

// One profile in Ping says two things here: what Consentry does as that agent, and how it calls that agent when it
// decides an authorization in Ping's place.

function readProfile(agent: Attributes) {
  const encrypts = agent.flag('remoteConsentRequestEncryptionEnabled') ?? true;
  const pushAuthentication = agent.word('pushedConsentAuthenticationMethod') ?? 'None';
  const request = {
    signing_alg: agent.word('remoteConsentRequestSigningAlgorithm'),
    encryption_alg: encrypts ? agent.word('remoteConsentRequestEncryptionAlgorithm') : undefined,
    encryption_enc: encrypts ? agent.word('remoteConsentRequestEncryptionMethod') : undefined,
  };
  const response = {
    signing_alg: agent.word('remoteConsentResponseSigningAlg'),
    encryption_alg: agent.word('remoteConsentResponseEncryptionAlgorithm'),
    encryption_enc: agent.word('remoteConsentResponseEncryptionMethod'),
  };
  const isBasic = pushAuthentication.toLowerCase() !== 'none';
  if (isBasic && !/basic/i.test(pushAuthentication))
    agent.remarks.changed.add('pushedConsentAuthenticationMethod is not None, and was taken to mean Basic.');
  const secretIsKey = [...Object.values(request), ...Object.values(response)].some(
    (alg) => alg && usesSecret(alg),
  );
  const credentials = {
    shared_secret: secretIsKey || isBasic ? agent.secret(secretIsKey) : undefined,
    push_authentication: isBasic ? 'basic' : undefined,
  };
  return {
    encrypts,
    request,
    response,
    credentials,
    properties: agent.pairs('resourceOwnerSessionProperties'),
  };
}

/** The realm's `consent`, but for its name and Ping's keys. */
export function mapConsent(agent: Attributes): Draft {
  const { encrypts, request, response, credentials, properties } = readProfile(agent);
  return {
    ...credentials,
    require_encrypted_request: ifOn(encrypts),
    request_encryption_alg: request.encryption_alg,
    response: ifFilled(response),
    session_properties: ifAny([...new Set(properties.map(([, claim]) => claim))]),
  };
}

/** A `remote_consent_agent`. */
export function mapAgent(agent: Attributes): Draft {
  const { encrypts, request, response, credentials, properties } = readProfile(agent);
  return {
    name: withVariables(agent.id, 'text'),
    redirect_url: agent.url('remoteConsentRedirectUrl'),
    push_url: agent.url('pushedConsentRequestUrl'),
    ...mapKeySet(agent),
    ...credentials,
    request: { encrypt: encrypts, ...request, lifetime_seconds: agent.secondsOrVariable('requestTimeLimit') },
    response: ifFilled({ signing_alg: response.signing_alg ?? 'RS256', require_encrypted: ifOn(encrypts) }),
    session_properties: ifFilled(Object.fromEntries(properties)),
  };
}
