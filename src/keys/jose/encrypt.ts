import type { KeyObject } from 'node:crypto';
import { CompactEncrypt } from 'jose';
import { usesSecret } from '../algorithms.js';
import { encryptionKeys } from '../key.js';
import type { PeerKeys } from '../peer/peer-keys.js';
import { aesKey, isKeyStrength } from '../shared-secret.js';
import { JoseFault } from './jose-fault.js';

export interface Recipient {
  alg: string;
  enc: string;
  kid?: string;
  object: KeyObject | Uint8Array;
}

export async function chooseRecipient(
  { publicKeys, secret }: PeerKeys,
  alg: string,
  enc: string,
): Promise<Recipient> {
  if (usesSecret(alg)) {
    if (!isKeyStrength(secret)) throw new JoseFault('key', `${alg} needs a shared secret`);
    return { alg, enc, object: aesKey(secret, alg, enc) };
  }
  const keys = await publicKeys.current();
  const key =
    encryptionKeys(keys, alg)[0] ?? encryptionKeys((await publicKeys.newerThan(keys)) ?? [], alg)[0];
  if (!key)
    throw new JoseFault('key', `none of the recipient's ${keys.length} key(s) can encrypt with ${alg}`);
  return { alg, enc, kid: key.kid, object: key.object };
}

/** Wraps a signed JWT as a nested JWT (RFC 7519 §11.2). */
export function encrypt(signed: string, { alg, enc, kid, object }: Recipient): Promise<string> {
  return new CompactEncrypt(Buffer.from(signed))
    .setProtectedHeader({ alg, enc, kid, cty: 'JWT' })
    .encrypt(object)
    .catch(() => Promise.reject(new JoseFault('key', `the recipient's key is not a working key for ${alg}`)));
}
