import { createPublicKey } from 'node:crypto';
import type { JsonObject } from '../../platform/json.js';
import { encryptionKeys, fitsSigning, type JwkSet, type Key, type Use } from '../key.js';

export interface OwnKey extends Key {
  kid: string;
  use: Use;
}

/** The asymmetric algorithms that a realm's settings call for. */
export interface KeyNeeds {
  signingAlg: string;
  encryptionAlg?: string;
}

/** A realm's private keys. */
export class KeyRing {
  readonly signing: OwnKey & { alg: string };
  /** Every signing key, and one encryption key: with more, Ping may pick one that it cannot use. */
  readonly jwks: JwkSet;

  /** The keys must meet the needs; see `unmetNeeds`. */
  constructor(
    private readonly keys: readonly OwnKey[],
    { signingAlg, encryptionAlg = '' }: KeyNeeds,
  ) {
    const signing = keys.find((key) => fitsSigning(key, signingAlg));
    if (!signing) throw new Error(`No key signs with ${signingAlg}`);
    this.signing = { ...signing, alg: signingAlg };

    const earlier = keys.filter((key) => key.use === 'sig' && key !== signing);
    const encryption = encryptionKeys(keys, encryptionAlg).slice(0, 1);
    this.jwks = {
      keys: [this.signing, ...earlier, ...encryption.map((key) => ({ ...key, alg: encryptionAlg }))].map(
        publicJwk,
      ),
    };
  }

  /** Includes keys that are no longer published, which a sender may still have in its cache. */
  decryptionKeys(alg: string, kid?: string): OwnKey[] {
    const fitting = encryptionKeys(this.keys, alg);
    const named = fitting.filter((key) => key.kid === kid);
    return named.length > 0 ? named : fitting;
  }
}

export function unmetNeeds(keys: readonly OwnKey[], needs: KeyNeeds): { use: Use; alg: string }[] {
  const { signingAlg, encryptionAlg } = needs;
  const unmet: { use: Use; alg: string }[] = [];
  if (!keys.some((key) => fitsSigning(key, signingAlg))) unmet.push({ use: 'sig', alg: signingAlg });
  if (encryptionAlg && encryptionKeys(keys, encryptionAlg).length === 0)
    unmet.push({ use: 'enc', alg: encryptionAlg });
  return unmet;
}

export function publicJwk({ kid, use, alg, object }: OwnKey): JsonObject {
  return {
    ...(createPublicKey(object).export({ format: 'jwk' }) as JsonObject),
    kid,
    use,
    ...(alg && { alg }),
  };
}
