import type { UrlOwner } from '../../platform/outbound/fetcher.js';
import type { JwkSet } from '../jwk-set.dto.js';
import type { Key } from '../key.js';

/** What the documents say about the other side's keys. At most one source of public keys is set. */
export interface PeerKeySource {
  owner: UrlOwner;
  jwks_uri?: string;
  jwks?: JwkSet;
  public_key?: string;
  secret?: string;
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

export interface PeerKeys {
  publicKeys: PublicKeys;
  secret?: string;
}

/** Where the other side's keys come from. The class is the DI token. */
export abstract class PeerKeyProvider {
  abstract keysOf(source: PeerKeySource): PeerKeys;
}
