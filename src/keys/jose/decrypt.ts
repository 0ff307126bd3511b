import type { KeyObject } from 'node:crypto';
import { compactDecrypt, errors } from 'jose';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { quote } from '../../platform/quote.js';
import { CONTENT_ENCRYPTIONS, ENCRYPTION_ALGS, usesSecret } from '../algorithms.js';
import type { KeyRing } from '../own/key-ring.js';
import type { PeerSecrets } from '../peer/peer-keys.js';
import { aesKey, isKeyStrength, SHORTEST_KEY_SECRET } from '../shared-secret.js';
import { type Header, readHeader } from './compact.js';
import { JoseFault } from './jose-fault.js';
import { checkPurpose, type Purpose } from './purpose.js';

/** Opens a compact JWE with one of our keys or the shared secret, inflating it within the limit. */
export async function decrypt(
  jwe: string,
  ring: KeyRing,
  secrets: PeerSecrets,
  purpose: Purpose,
): Promise<string> {
  const header = readHeader(jwe);
  checkPurpose(header, purpose);
  for (const key of keysFor(header, ring, secrets)) {
    try {
      return Buffer.from(
        (await compactDecrypt(jwe, key, { maxDecompressedLength: OAUTH_LIMITS.inflatedJwtBytes })).plaintext,
      ).toString();
    } catch (error) {
      rethrowUnlessWrongKey(error);
    }
  }
  throw new JoseFault('decryption', `no key decrypts the JWE (alg ${header.alg}, kid ${quote(header.kid)})`);
}

function keysFor(
  { alg, enc = '', kid }: Header,
  ring: KeyRing,
  { secret, previousSecret }: PeerSecrets,
): (KeyObject | Uint8Array)[] {
  if (!ENCRYPTION_ALGS.includes(alg) || !CONTENT_ENCRYPTIONS.includes(enc)) {
    throw new JoseFault(
      'algorithm',
      `encryption with alg ${quote(alg)} and enc ${quote(enc)} is not accepted`,
    );
  }
  if (!usesSecret(alg)) return ring.decryptionKeys(alg, kid).map((key) => key.object);
  const secrets = [secret, previousSecret].filter(isKeyStrength);
  if (secrets.length > 0) return secrets.map((each) => aesKey(each, alg, enc));
  throw new JoseFault('decryption', `${alg} needs a shared secret of at least ${SHORTEST_KEY_SECRET} octets`);
}

function rethrowUnlessWrongKey(error: unknown): void {
  if (!(error instanceof errors.JWEInvalid || error instanceof errors.JOSENotSupported)) return;
  // jose has no code of its own for this fault.
  if (error.message.includes('exceeded the configured limit')) {
    throw new JoseFault(
      'too_large',
      `the JWT expands past the limit of ${OAUTH_LIMITS.inflatedJwtBytes} bytes`,
    );
  }
  throw new JoseFault('malformed', error.message);
}
