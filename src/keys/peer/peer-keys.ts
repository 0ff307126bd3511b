import type { JwkSet } from '../jwk-set.dto.js';
import type { Key } from '../key.js';

/** What the documents say about the other side's keys. At most one source of public keys is set. */
export interface PeerKeySource {
  owner: 'operator' | 'client';
  jwks_uri?: string;
  jwks?: JwkSet;
  public_key?: string;
  secret?: string;
  /** A secret that has been replaced, and is still accepted until `expires_at`, in seconds since 1970. */
  previous?: { secret: string; expires_at: number };
}

export interface PublicKeys {
  current(): Promise<readonly Key[]>;
  /** Called when no key would do. Gives a newer set if one can be had. */
  newerThan(tried: readonly Key[]): Promise<readonly Key[] | undefined>;
}

export const fixedKeys = (keys: Key[]): PublicKeys => ({
  current: () => Promise.resolve(keys),
  newerThan: () => Promise.resolve(undefined),
});

export interface PeerSecrets {
  secret?: string;
  /** For reading what the other side sends, and never for writing to it. */
  previousSecret?: string;
}

export interface PeerKeys extends PeerSecrets {
  publicKeys: PublicKeys;
}

export const selectSecrets = ({ secret, previous }: PeerKeySource, now: number): PeerSecrets => ({
  secret,
  previousSecret: previous && now < previous.expires_at ? previous.secret : undefined,
});
