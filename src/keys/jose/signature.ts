import { compactVerify } from 'jose';
import { constants, KeyObject, verify } from 'node:crypto';
import { RSA_SIGNING_ALGS } from '../algorithms.js';
import type { SignedJwt } from './compact.js';

/** RFC 7518 §3.3 and §3.5. The salt of PSS is as long as the hash. */
const PKCS1 = { padding: constants.RSA_PKCS1_PADDING };
const PSS = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: constants.RSA_PSS_SALTLEN_DIGEST };

/**
 * Whether one key signed a JWT. jose always uses the thread pool, and the hand-over alone costs the main thread
 * more than checking an ordinary RSA signature does, so those are checked on the spot.
 */
export async function isSignedBy(
  { compact, header }: SignedJwt,
  key: KeyObject | Uint8Array,
): Promise<boolean> {
  try {
    if (RSA_SIGNING_ALGS.includes(header.alg) && isQuickRsaKey(key))
      return verifyRsa(compact, header.alg, key);
    await compactVerify(compact, key, { algorithms: [header.alg] });
    return true;
  } catch {
    return false;
  }
}

function verifyRsa(compact: string, alg: string, key: KeyObject): boolean {
  const dot = compact.lastIndexOf('.');
  const signed = Buffer.from(compact.slice(0, dot));
  const signature = Buffer.from(compact.slice(dot + 1), 'base64url');
  const scheme = alg.startsWith('PS') ? PSS : PKCS1;
  return verify(`sha${alg.slice(2)}`, signed, { key, ...scheme }, signature) && !hasSpareCharacter(compact);
}

/** A client chooses its own key, and must not be able to stall every other request with a slow one. */
export function isQuickRsaKey(key: KeyObject | Uint8Array): key is KeyObject {
  const { modulusLength = Infinity, publicExponent = Infinity } =
    (key instanceof KeyObject && key.asymmetricKeyDetails) || {};
  return modulusLength <= 4096 && publicExponent <= 65_537;
}

/** No bytes encode to such a length (RFC 7515 appendix C), but Node's decoder would drop the last character. */
const hasSpareCharacter = (compact: string) => compact.split('.').some((part) => part.length % 4 === 1);
