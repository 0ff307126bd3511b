import { readSignedJwt, type SignedJwt } from '../keys/jose/compact.js';
import { JoseFault } from '../keys/jose/jose-fault.js';
import { type Credentials as IdAndSecret, readBasicCredentials } from '../oauth/basic-credentials.js';
import type { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { quote } from '../platform/quote.js';

const JWT_BEARER = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';

/** The parameters that authenticate a client, and are no part of what it asks for. */
export const CREDENTIAL_PARAMETERS = ['client_secret', 'client_assertion', 'client_assertion_type'];

export type SecretMethod = 'client_secret_basic' | 'client_secret_post';

/** What a request presents, before any of it is believed. */
export type Credentials =
  | { kind: SecretMethod; readings: IdAndSecret[] }
  | { kind: 'assertion'; clientId: string; jwt: SignedJwt }
  | { kind: 'none'; clientId: string };

export function readCredentials(params: Parameters, authorization = ''): Credentials {
  // A header of another scheme is the gateway's business, or a token, and no client credential.
  const basic = /^\s*Basic(\s|$)/i.test(authorization);
  const secret = params.text('client_secret');
  const asserts = params.has('client_assertion') || params.has('client_assertion_type');
  const namedAlone =
    asserts || secret !== undefined
      ? readBasicCredentials(authorization).filter((each) => each.secret === '')
      : [];
  const used = Object.entries({
    'a Basic header': basic && namedAlone.length === 0,
    client_secret: secret,
    client_assertion: asserts,
  }).filter(([, sent]) => sent);
  if (used.length > 1)
    throw new Refusal(
      'client_authentication.multiple',
      `the request has ${used.map(([name]) => name).join(' and ')}`,
    );

  const clientId = params.text('client_id');
  if (asserts) return readAssertion(params, clientId, namedAlone);
  if (basic && secret === undefined) return readBasic(authorization, clientId);
  if (clientId === undefined)
    throw new Refusal('client_authentication.missing', 'the request names no client');
  if (basic && !namedAlone.some(({ id }) => id === clientId))
    throw anotherClient(clientId, 'the Basic header');
  return secret === undefined
    ? { kind: 'none', clientId }
    : { kind: 'client_secret_post', readings: [{ id: clientId, secret }] };
}

function readBasic(authorization: string, clientId?: string): Credentials {
  const all = readBasicCredentials(authorization);
  if (all.length === 0)
    throw new Refusal('client_authentication.malformed', 'the Basic header is not the base64 of id:secret');
  const readings = all.filter(({ id }) => id === (clientId ?? id));
  if (readings.length === 0) throw anotherClient(clientId, 'the Basic header');
  return { kind: 'client_secret_basic', readings };
}

/** A Basic header without a secret is no second credential, but it must name the same client. */
function readAssertion(
  params: Parameters,
  clientId: string | undefined,
  inHeader: IdAndSecret[],
): Credentials {
  const [type, assertion] = [params.text('client_assertion_type'), params.text('client_assertion')];
  if (type !== JWT_BEARER)
    throw new Refusal(
      'client_assertion.type',
      `client_assertion_type is ${quote(type)}; expected ${JWT_BEARER}`,
    );
  if (assertion === undefined)
    throw new Refusal('client_assertion.type', 'client_assertion_type is sent without client_assertion');

  const jwt = parse(assertion);
  const { sub } = jwt.claims;
  if (typeof sub !== 'string')
    throw new Refusal('client_assertion.malformed', `sub is ${quote(sub)}; expected the client id`);
  if (sub !== (clientId ?? sub)) throw anotherClient(clientId, "the assertion's sub");
  if (inHeader.length > 0 && !inHeader.some(({ id }) => id === sub))
    throw new Refusal(
      'client_authentication.client_id',
      "the Basic header names another client than the assertion's sub",
    );
  return { kind: 'assertion', clientId: sub, jwt };
}

function parse(assertion: string): SignedJwt {
  try {
    return readSignedJwt(assertion);
  } catch (error) {
    throw error instanceof JoseFault ? new Refusal('client_assertion.malformed', error.message) : error;
  }
}

const anotherClient = (clientId: string | undefined, credential: string) =>
  new Refusal(
    'client_authentication.client_id',
    `client_id is ${quote(clientId)}, and ${credential} names another client`,
  );
