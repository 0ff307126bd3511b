import { isEncrypted, readSignedJwt, readClaims } from '../keys/jose/compact.js';
import { decrypt } from '../keys/jose/decrypt.js';
import { JoseFault } from '../keys/jose/jose-fault.js';
import { verifySignature } from '../keys/jose/verify.js';
import type { PeerKeys } from '../keys/peer/peer-key.provider.js';
import type { JsonObject } from '../platform/json.js';
import { quote } from '../platform/quote.js';
import type { Realm } from '../realms/realm.js';

/** A request object whose signature, if it has one, is good. */
export interface RequestObject {
  claims: JsonObject;
  typ?: string;
  signed: boolean;
  encrypted: boolean;
}

export async function openRequestObject(
  { keys, profile }: Realm,
  clientKeys: PeerKeys,
  token: string,
): Promise<RequestObject> {
  const encrypted = isEncrypted(token);
  const inner = encrypted ? await decrypt(token, keys, clientKeys.secret) : token;
  // OpenID Connect Core §6.1 lets one be encrypted without being signed.
  if (encrypted && inner.trimStart().startsWith('{'))
    return { claims: readClaims(inner), signed: false, encrypted };

  const jwt = readSignedJwt(inner);
  const { alg, typ } = jwt.header;
  const signed = alg !== 'none' || !inner.endsWith('.');
  if (signed) {
    const allowed: readonly string[] = profile.signingAlgs;
    if (!allowed.includes(alg))
      throw new JoseFault('algorithm', `alg is ${quote(alg)}; expected one of ${allowed.join(', ')}`);
    await verifySignature(jwt, clientKeys);
  }
  return { claims: jwt.claims, typ, signed, encrypted };
}
