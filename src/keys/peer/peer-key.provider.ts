import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Clock, epochSeconds } from '../../platform/clock.js';
import { type Logger, LOGGER } from '../../platform/logger.js';
import { Fetcher } from '../../platform/outbound/fetcher.js';
import { importJwk, importPem } from '../key.js';
import { fixedKeys, type PeerKeys, type PeerKeySource, type PublicKeys, selectSecrets } from './peer-keys.js';
import { RemoteJwks } from './remote-jwks.js';

const MOST_CACHED_SETS = 10_000;

/** The other side's keys. It imports inline keys on first use, and shares one cache between all who name the same JWKS URI. */
@Injectable()
export class PeerKeyProvider {
  private readonly remote = new LRUCache<string, RemoteJwks>({ max: MOST_CACHED_SETS });
  private readonly inline = new WeakMap<PeerKeySource, PublicKeys>();

  constructor(
    private readonly fetcher: Fetcher,
    private readonly clock: Clock,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  keysOf(source: PeerKeySource): PeerKeys {
    const publicKeys = source.jwks_uri
      ? this.remoteKeys(source.jwks_uri, source.owner)
      : this.inlineKeys(source);
    return { publicKeys, ...selectSecrets(source, epochSeconds(this.clock.now())) };
  }

  private remoteKeys(uri: string, owner: string): PublicKeys {
    // A client must not get past the address guard by naming a URI that the operator has had fetched.
    const name = `${owner} ${uri}`;
    let keys = this.remote.get(name);
    if (!keys) {
      keys = new RemoteJwks(
        uri,
        owner,
        this.fetcher,
        this.clock,
        this.logger.child({ jwks_host: new URL(uri).host }),
      );
      this.remote.set(name, keys);
    }
    return keys;
  }

  private inlineKeys(source: PeerKeySource): PublicKeys {
    let keys = this.inline.get(source);
    if (!keys) {
      const { public_key: pem, jwks } = source;
      keys = fixedKeys(pem ? [importPem(pem)] : (jwks?.keys ?? []).map((jwk) => importJwk(jwk, 'public')));
      this.inline.set(source, keys);
    }
    return keys;
  }
}
