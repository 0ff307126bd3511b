import type { KeyObject } from 'node:crypto';
import { compactVerify } from 'jose';
import { quote } from '../../platform/quote.js';
import { HMAC_ALGS } from '../algorithms.js';
import { fitsSigning, type Key } from '../key.js';
import type { PeerKeys, PeerSecrets } from '../peer/peer-keys.js';
import { hmacKey, isKeyStrength, SHORTEST_KEY_SECRET } from '../shared-secret.js';
import type { Header, SignedJwt } from './compact.js';
import { JoseFault } from './jose-fault.js';
import { checkPurpose, type Purpose } from './purpose.js';

/** Checks the signature, and that the JWT was not made for another purpose. The caller has chosen which algorithms to allow, and checks the claims. */
export async function verifySignature(jwt: SignedJwt, peer: PeerKeys, purpose: Purpose): Promise<void> {
  await checkSigner(jwt, peer);
  checkPurpose(jwt.header, purpose);
}

export const isSignedBy = ({ compact, header }: SignedJwt, key: KeyObject | Uint8Array): Promise<boolean> =>
  compactVerify(compact, key, { algorithms: [header.alg] }).then(Boolean, () => false);

async function checkSigner(jwt: SignedJwt, peer: PeerKeys): Promise<void> {
  const { publicKeys } = peer;
  const { alg, kid } = jwt.header;
  if (HMAC_ALGS.includes(alg)) return verifyHmac(jwt, peer);

  let keys = await publicKeys.current();
  if (await anyVerifies(jwt, keys)) return;

  // Either an unknown kid or a bad signature may mean that the keys were rotated behind the cache.
  const newer = await publicKeys.newerThan(keys);
  if (newer && (await anyVerifies(jwt, newer))) return;

  keys = newer ?? keys;
  if (candidates(keys, jwt.header).length > 0) {
    throw new JoseFault('signature', `the ${alg} signature does not verify (kid ${quote(kid)})`);
  }
  const known =
    keys.length > 0 ? `the kids are ${quote(keys.map((key) => key.kid))}` : 'there are no public keys';
  throw new JoseFault('key', `no key fits ${alg} with kid ${quote(kid)}; ${known}`);
}

/** Only the shared secret is ever an HMAC key (RFC 8725 §2.1). */
async function verifyHmac(jwt: SignedJwt, { secret, previousSecret }: PeerSecrets): Promise<void> {
  const { alg } = jwt.header;
  const secrets = [secret, previousSecret].filter(isKeyStrength);
  if (secrets.length === 0) {
    throw new JoseFault('key', `${alg} needs a shared secret of at least ${SHORTEST_KEY_SECRET} octets`);
  }
  for (const each of secrets) if (await isSignedBy(jwt, hmacKey(each))) return;
  throw new JoseFault('signature', `the ${alg} signature does not verify with the shared secret`);
}

/** Where either side names no kid, as with a PEM key, every key of the right kind is a candidate. */
function candidates(keys: readonly Key[], { alg, kid }: Header): Key[] {
  return keys.filter((key) => fitsSigning(key, alg) && (!kid || !key.kid || key.kid === kid));
}

async function anyVerifies(jwt: SignedJwt, keys: readonly Key[]): Promise<boolean> {
  for (const key of candidates(keys, jwt.header)) {
    if (await isSignedBy(jwt, key.object)) return true;
  }
  return false;
}
