import { compactVerify } from 'jose';
import jwa from 'jwa';
import { KeyObject } from 'node:crypto';
import { RSA_SIGNING_ALGS } from '../algorithms.js';
import type { SignedJwt } from './compact.js';

const RSA = new Map(RSA_SIGNING_ALGS.map((alg) => [alg, jwa(alg)]));

/**
 * Whether one key signed a JWT. jose always uses the thread pool, and the hand-over alone costs the main thread
 * more than checking an ordinary RSA signature does, so those are checked on the spot.
 */
export async function isSignedBy(
  { compact, header }: SignedJwt,
  key: KeyObject | Uint8Array,
): Promise<boolean> {
  const rsa = RSA.get(header.alg);
  try {
    if (rsa && isQuickRsaKey(key)) {
      const dot = compact.lastIndexOf('.');
      return rsa.verify(compact.slice(0, dot), compact.slice(dot + 1), key) && !hasSpareCharacter(compact);
    }
    await compactVerify(compact, key, { algorithms: [header.alg] });
    return true;
  } catch {
    return false;
  }
}

/** A client chooses its own key, and must not be able to stall every other request with a slow one. */
export function isQuickRsaKey(key: KeyObject | Uint8Array): key is KeyObject {
  const { modulusLength = Infinity, publicExponent = Infinity } =
    (key instanceof KeyObject && key.asymmetricKeyDetails) || {};
  return modulusLength <= 4096 && publicExponent <= 65_537;
}

/** No bytes encode to such a length (RFC 7515 appendix C), but Node's decoder would drop the last character. */
const hasSpareCharacter = (compact: string) => compact.split('.').some((part) => part.length % 4 === 1);
