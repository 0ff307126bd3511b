import { calculateJwkThumbprint } from 'jose';
import { randomUUID } from 'node:crypto';
import { ISSUER, signJwt } from './clients.js';
import { clock } from './clock.js';
import { keyPair } from './keys.js';

export const TOKEN_ENDPOINT = `${ISSUER}/access_token`;

/** A key, its thumbprint, and fresh proofs by it: for the token endpoint, unless the claims say otherwise. */
export async function dpopKey(kind = 'P-256', alg = 'ES256') {
  const key = keyPair(kind);
  return {
    ...key,
    jkt: await calculateJwkThumbprint(key.jwk),
    proof: (claims = {}, header = {}) =>
      signJwt({ jti: randomUUID(), htm: 'POST', htu: TOKEN_ENDPOINT, iat: clock.seconds(), ...claims }, key, {
        alg,
        typ: 'dpop+jwt',
        jwk: key.jwk,
        ...header,
      }),
  };
}
