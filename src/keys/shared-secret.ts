import { createHash } from 'node:crypto';
import { faultIf } from '../platform/validation/conflicts.js';
import type { Fault } from '../platform/validation/fault.js';
import { CONTENT_KEY_BYTES, KEY_WRAP_BYTES } from './algorithms.js';

/** OpenID Connect Core §16.19. A shorter secret can be guessed from one captured JWT. */
export const SHORTEST_KEY_SECRET = 32;

export const isKeyStrength = (secret?: string): secret is string =>
  secret !== undefined && Buffer.byteLength(secret) >= SHORTEST_KEY_SECRET;

/** OpenID Connect Core §10.1. */
export const hmacKey = (secret: string): Uint8Array => Buffer.from(secret);

/** OpenID Connect Core §10.2: the leftmost bits of the shortest SHA-2 hash that is long enough. */
export function aesKey(secret: string, alg: string, enc: string): Uint8Array {
  const bytes = KEY_WRAP_BYTES[alg] ?? CONTENT_KEY_BYTES[enc] ?? 0;
  const hash = `sha${Math.max(bytes, 32) * 8}`;
  return createHash(hash).update(secret).digest().subarray(0, bytes);
}

/** The fault of a document's secret that is too short for `neededBy`, the algorithm or method that makes a key of it. */
export function missingKeySecret(
  key: string,
  secret: string | undefined,
  neededBy: string | undefined,
): Fault[] {
  const message = `of at least ${SHORTEST_KEY_SECRET} octets is required for ${neededBy ?? ''}`;
  return faultIf(neededBy && !isKeyStrength(secret), key, message);
}
