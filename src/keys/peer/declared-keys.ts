import { usesSecret } from '../algorithms.js';
import { encryptionKeys, fitsSigning, importPem, type KeyLabels, readKeyLabels } from '../key.js';
import { isKeyStrength } from '../shared-secret.js';
import type { PeerKeySource } from './peer-keys.js';

// What can be told from a document alone about the other side's keys. A `jwks_uri` may come to hold any key.

type Declared = Pick<PeerKeySource, 'jwks_uri' | 'jwks' | 'public_key' | 'secret'>;

/** Whether a signature by one of these algorithms could ever be verified. */
export function mayVerify(source: Declared, algs: readonly string[]): boolean {
  if (isKeyStrength(source.secret) && algs.some(usesSecret)) return true;
  if (source.jwks_uri) return !algs.every(usesSecret);
  return inlineLabels(source).some((key) => algs.some((alg) => fitsSigning(key, alg)));
}

export function mayEncryptTo(source: Declared, alg: string): boolean {
  if (usesSecret(alg)) return isKeyStrength(source.secret);
  return source.jwks_uri !== undefined || encryptionKeys(inlineLabels(source), alg).length > 0;
}

export const mayHaveCertificate = (source: Declared): boolean =>
  source.jwks_uri !== undefined || inlineLabels(source).some(({ certificate }) => certificate !== undefined);

/** A JWK is not imported for this, since a start asks about thousands. */
const inlineLabels = ({ public_key, jwks }: Declared): KeyLabels[] =>
  public_key ? [importPem(public_key)] : (jwks?.keys ?? []).map(readKeyLabels);
