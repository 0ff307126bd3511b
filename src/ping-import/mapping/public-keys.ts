import { KEY_PAIR_METHODS } from '../../oauth/auth-methods.js';
import { isObject, isStringList, type Json, parseJson } from '../../platform/json.js';
import { Unreadable } from '../../platform/unreadable.js';
import type { Draft } from '../draft.js';
import { findSoleVariable } from '../variables.js';
import type { Attributes } from './attributes.js';
import { findPlaceholders, SYNTAXES, withVariables } from './placeholders.js';

/** Only these are copied, so that no private member can come along under a name that we do not know. */
const PUBLIC_MEMBERS = [
  'kty',
  'kid',
  'use',
  'key_ops',
  'alg',
  'n',
  'e',
  'crv',
  'x',
  'y',
  'x5c',
  'x5t',
  'x5t#S256',
];
const PRIVATE_MEMBERS = ['d', 'p', 'q', 'dp', 'dq', 'qi', 'oth', 'k'];
const PUBLIC_PEM = /-----BEGIN (CERTIFICATE|PUBLIC KEY)-----[^-]+-----END \1-----/;

const readLocation = (owner: Attributes) => owner.word('publicKeyLocation')?.toLowerCase() ?? 'jwks_uri';

const notePrivateKey = (owner: Attributes, name: string) =>
  owner.remarks.changed.add(`${name} holds a private or secret key, which was not copied. Replace that key.`);

/** Only the source that `publicKeyLocation` selects counts: the others often hold stale values. */
export function mapKeySet(owner: Attributes): { jwks_uri?: string; jwks?: Draft } {
  const location = readLocation(owner);
  if (location === 'jwks_uri') return { jwks_uri: owner.url('jwksUri') };
  return location === 'jwks' ? { jwks: readPublicSet(owner) } : {};
}

export const usesKeyPair = (method: string): boolean => KEY_PAIR_METHODS.some((each) => each === method);

export function mapClientKeys(client: Attributes, method: string): Draft {
  const keys = mapKeySet(client);
  // Ping's console fills in its own keys' address, which says nothing about the client.
  if (!usesKeyPair(method) && keys.jwks_uri?.endsWith('/connect/jwk_uri')) return {};
  if (keys.jwks_uri ?? keys.jwks) return keys;
  if (method === 'self_signed_tls_client_auth')
    return { public_key: readPublicPem(client, 'mTLSTrustedCert') };
  return readLocation(client) === 'x509' ? { public_key: readPublicPem(client, 'clientJwtPublicKey') } : {};
}

function readPublicSet(owner: Attributes): Draft | undefined {
  const written = owner.value('jwkSet');
  if (written === undefined) return undefined;
  const set = typeof written === 'string' ? parseOrNull(written) : written;
  const jwks = isObject(set) && 'kty' in set ? [set] : isObject(set) && set.keys;
  if (!Array.isArray(jwks)) {
    const isPlaceholder = findPlaceholders(JSON.stringify(written)).length > 0;
    const cause = isPlaceholder ? 'a placeholder, and a variable cannot hold a JWK Set' : 'not a JWK Set';
    owner.remarks.changed.add(`jwkSet is left out, since it is ${cause}.`);
    return undefined;
  }
  const all = jwks.filter(isObject);
  if (all.some((jwk) => PRIVATE_MEMBERS.some((name) => jwk[name]))) notePrivateKey(owner, 'jwkSet');
  const keys = all
    .filter(({ kty }) => kty !== 'oct')
    .map((jwk) =>
      Object.fromEntries(
        Object.entries(jwk).flatMap(([name, value]) =>
          PUBLIC_MEMBERS.includes(name) && (typeof value === 'string' || isStringList(value))
            ? [[name, name === 'kid' ? withVariables(String(value), 'text', SYNTAXES.ping) : value] as const]
            : [],
        ),
      ),
    );
  return keys.length > 0 ? { keys } : undefined;
}

function parseOrNull(text: string): Json {
  try {
    return parseJson(text);
  } catch (error) {
    if (error instanceof Unreadable) return null;
    throw error;
  }
}

/** Ping also takes a certificate as bare base64. */
function readPublicPem(client: Attributes, name: string): string | undefined {
  const text = client.text(name);
  if (text === undefined) return undefined;
  if (text.includes('PRIVATE KEY')) notePrivateKey(client, name);
  else if (findSoleVariable(text)) return text;
  if (/^[\w+/=\s]+$/.test(text)) return `-----BEGIN CERTIFICATE-----\n${text}\n-----END CERTIFICATE-----`;
  const pem = PUBLIC_PEM.exec(text)?.[0];
  if (!pem) client.remarks.changed.add(`${name} is left out, since it has no certificate or public key.`);
  return pem;
}
