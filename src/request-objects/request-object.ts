import { Client } from '../clients/client.js';
import { namesOfAlg } from '../keys/algorithms.js';
import { isEncrypted, readClaims, readSignedJwt } from '../keys/jose/compact.js';
import { decrypt } from '../keys/jose/decrypt.js';
import { JoseFault } from '../keys/jose/jose-fault.js';
import { checkPurpose } from '../keys/jose/purpose.js';
import { verifySignature } from '../keys/jose/verify.js';
import type { PeerKeys } from '../keys/peer/peer-keys.js';
import type { JsonObject } from '../platform/json.js';
import { quote } from '../platform/quote.js';
import type { Realm } from '../realms/realm.js';

/** A request object whose signature, if it has one, is good. */
export interface RequestObject {
  claims: JsonObject;

  signed: boolean;
  encrypted: boolean;
}

export async function openRequestObject(
  { keys, profile }: Realm,
  { document: { request_object_signing_alg: chosen } }: Client,
  clientKeys: PeerKeys,
  token: string,
): Promise<RequestObject> {
  const encrypted = isEncrypted(token);
  const inner = encrypted ? await decrypt(token, keys, clientKeys, 'request object') : token;
  // OpenID Connect Core §6.1 lets one be encrypted without being signed.
  const jwt = encrypted && inner.trimStart().startsWith('{') ? undefined : readSignedJwt(inner);
  const alg = jwt?.header.alg ?? 'none';
  const signed = jwt !== undefined && (alg !== 'none' || !inner.endsWith('.'));

  if (chosen !== undefined && !namesOfAlg(chosen).includes(alg))
    throw new JoseFault(
      'algorithm',
      `alg is ${quote(alg)}; the client's request_object_signing_alg is ${chosen}`,
    );
  if (signed) {
    const allowed: readonly string[] = profile.signingAlgs;
    if (!allowed.includes(alg))
      throw new JoseFault('algorithm', `alg is ${quote(alg)}; expected one of ${allowed.join(', ')}`);
    await verifySignature(jwt, clientKeys, 'request object');
  } else if (jwt) checkPurpose(jwt.header, 'request object');
  return { claims: jwt?.claims ?? readClaims(inner), signed, encrypted };
}
