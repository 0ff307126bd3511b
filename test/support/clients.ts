import { CompactSign } from 'jose';
import { randomUUID } from 'node:crypto';
import { clock } from './clock.js';

export const ISSUER = 'https://as.example.com/am/oauth2/realms/root/realms/alpha';
export const JWT_BEARER = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';

/** Signs with a key pair from `keyPair`, or with a secret. */
export function signJwt(claims, key, header = {}) {
  const hmac = typeof key === 'string';
  return new CompactSign(Buffer.from(JSON.stringify(claims)))
    .setProtectedHeader({ alg: hmac ? 'HS256' : 'PS256', kid: key.kid, ...header })
    .sign(hmac ? Buffer.from(key) : key.privateKey);
}

/** The two parameters of a fresh client assertion. */
export async function assertionOf(clientId, key, claims = {}, header = {}) {
  const now = clock.seconds();
  const defaults = { iss: clientId, sub: clientId, aud: ISSUER, iat: now, exp: now + 60, jti: randomUUID() };
  return {
    client_assertion_type: JWT_BEARER,
    client_assertion: await signJwt({ ...defaults, ...claims }, key, header),
  };
}

export const basic = (id, secret) => `Basic ${Buffer.from(`${id}:${secret}`).toString('base64')}`;

export const withKeys = (client_id, keys, rest = {}) => ({
  client_id,
  token_endpoint_auth_method: 'private_key_jwt',
  jwks: { keys: keys.map((key) => key.jwk) },
  ...rest,
});
