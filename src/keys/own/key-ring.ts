import { createPublicKey } from 'node:crypto';
import type { JsonObject } from '../../platform/json.js';
import { usesSecret } from '../algorithms.js';
import type { Signer } from '../jose/sign.js';
import type { JwkSet } from '../jwk-set.dto.js';
import { encryptionKeys, fitsSigning, type Key, type Use } from '../key.js';
import { fixedKeys, type PeerKeys } from '../peer/peer-keys.js';
import { hmacKey } from '../shared-secret.js';

export interface OwnKey extends Key {
  kid: string;
  use: Use;
}

/** The asymmetric algorithms that a realm's settings call for. The first signs whatever names none. */
export interface KeyNeeds {
  signingAlgs: string[];
  encryptionAlg?: string;
}

/** A realm's private keys. */
export class KeyRing {
  /** Every signing key, and one encryption key: with more, Ping may pick one that it cannot use. */
  readonly jwks: JwkSet;
  /** Those that sign, and the one that senders are to encrypt to. */
  readonly inUse: OwnKey[];
  private readonly verifying: PeerKeys;

  /** The keys must meet the needs; see `unmetNeeds`. */
  constructor(
    private readonly keys: readonly OwnKey[],
    private readonly needs: KeyNeeds,
  ) {
    const { signingAlgs, encryptionAlg = '' } = needs;
    const signers = signingAlgs.map((alg) => this.signingKey(alg));
    const signing = [...new Set([...signers, ...keys.filter(({ use }) => use === 'sig')])];
    const encryption = encryptionKeys(keys, encryptionAlg).slice(0, 1);
    this.inUse = [...signers, ...encryption];
    this.jwks = {
      keys: [...signing, ...encryption.map((key) => ({ ...key, alg: encryptionAlg }))].map(publicJwk),
    };
    this.verifying = {
      publicKeys: fixedKeys(signing.map((key) => ({ ...key, object: createPublicKey(key.object) }))),
    };
  }

  get main(): OwnKey & { alg: string } {
    const [alg = ''] = this.needs.signingAlgs;
    return { ...this.signingKey(alg), alg };
  }

  /** The documents are checked to have a secret wherever they name an HMAC algorithm. */
  signer(alg: string, secret?: string): Signer {
    if (!usesSecret(alg)) return { ...this.signingKey(alg), alg };
    if (!secret) throw new Error(`No secret signs with ${alg}`);
    return { alg, object: hmacKey(secret) };
  }

  /** Includes keys that are no longer published, which a sender may still have in its cache. */
  decryptionKeys(alg: string, kid?: string): OwnKey[] {
    const fitting = encryptionKeys(this.keys, alg);
    const named = fitting.filter((key) => key.kid === kid);
    return named.length > 0 ? named : fitting;
  }

  /** For verifying what we signed ourselves. */
  asPeer(): PeerKeys {
    return this.verifying;
  }

  private signingKey(alg: string): OwnKey {
    const key = this.keys.find((candidate) => fitsSigning(candidate, alg));
    if (!key) throw new Error(`No key signs with ${alg}`);
    return key;
  }
}

export interface Need {
  use: Use;
  alg: string;
}

export function unmetNeeds(keys: readonly OwnKey[], { signingAlgs, encryptionAlg }: KeyNeeds): Need[] {
  const unmet: Need[] = signingAlgs
    .filter((alg) => !keys.some((key) => fitsSigning(key, alg)))
    .map((alg) => ({ use: 'sig', alg }));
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
