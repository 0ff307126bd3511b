import { OAUTH_LIMITS } from '../../oauth/limits.js';
import type { Clock } from '../../platform/clock.js';
import { OVERLOADED } from '../../platform/http/problem.js';
import { isObject, type Json, parseJson } from '../../platform/json.js';
import type { Logger } from '../../platform/logger.js';
import { type Fetcher, FetchError } from '../../platform/outbound/fetcher.js';
import { Unreadable } from '../../platform/unreadable.js';
import { JoseFault } from '../jose/jose-fault.js';
import { importJwk, type Key } from '../key.js';
import type { PublicKeys } from './peer-keys.js';

const MINUTE = 60_000;
const FRESH_MS = 60 * MINUTE;
/** In an outage the last good keys serve this long. A key that its owner withdrew is trusted no longer. */
const USABLE_MS = 6 * FRESH_MS;
const RETRY_MS = MINUTE;
/** With no keys at all every caller is refused, so recovery should be quick. */
const RETRY_WITHOUT_KEYS_MS = 2000;
/** A JWT without a `kid` costs one verification for each key. */
const MOST_KEYS = 100;

const ACCEPT = { accept: 'application/jwk-set+json, application/json' };

/** A cached JWKS URI. Callers share one fetch. */
export class RemoteJwks implements PublicKeys {
  private good?: { keys: readonly Key[]; at: number };
  private failure?: { reason: string; at: number };
  private missedAt = -Infinity;
  private fetching?: Promise<void>;

  constructor(
    private readonly uri: string,
    private readonly owner: string,
    private readonly fetcher: Fetcher,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {}

  async current(): Promise<readonly Key[]> {
    if (this.since(this.good?.at) >= FRESH_MS) {
      const retryMs = this.usableKeys() ? RETRY_MS : RETRY_WITHOUT_KEYS_MS;
      if (this.since(this.failure?.at) >= retryMs) {
        void this.refresh();
        // Once the host is known to be down, callers that the old keys can serve do not wait for it again.
        if (!this.failure || !this.usableKeys()) await this.waitForFetch();
      }
    }
    const keys = this.usableKeys();
    if (keys) return keys;
    throw this.failure
      ? new JoseFault('keys_unavailable', this.failure.reason)
      : new JoseFault('keys_unavailable', 'too many requests are waiting for the JWKS', {
          cause: OVERLOADED,
        });
  }

  async newerThan(tried: readonly Key[]): Promise<readonly Key[] | undefined> {
    if (this.good?.keys === tried && !this.fetching && this.since(this.missedAt) >= RETRY_MS) {
      this.missedAt = this.now();
      void this.refresh();
    }
    await this.waitForFetch();
    return this.good?.keys === tried ? undefined : this.good?.keys;
  }

  /** Past the limit of waiting callers, one goes on with the keys that there are. */
  private async waitForFetch(): Promise<void> {
    const { fetching } = this;
    if (fetching) await this.fetcher.waitFor(this.uri, () => fetching).catch(() => undefined);
  }

  private refresh(): Promise<void> {
    return (this.fetching ??= this.fetch().finally(() => (this.fetching = undefined)));
  }

  private async fetch(): Promise<void> {
    try {
      this.good = {
        keys: this.importSet(await this.fetcher.text(this.uri, { owner: this.owner, headers: ACCEPT })),
        at: this.now(),
      };
      this.failure = undefined;
    } catch (error) {
      const known = error instanceof Unreadable;
      const reason =
        error instanceof FetchError ? error.message : `the JWKS ${known ? error.message : 'is unreadable'}`;
      this.failure = { reason, at: this.now() };
      this.logger.warn({ cause: reason }, 'JWKS not refreshed');
    }
  }

  /** RFC 7517 §5: a key that cannot be used does not spoil the set. */
  private importSet(text: string): Key[] {
    const set = parseJson(text);
    if (!isObject(set) || !Array.isArray(set.keys)) throw new Unreadable('is not a JWK Set');
    if (set.keys.length > MOST_KEYS) throw new Unreadable(`has more than the limit of ${MOST_KEYS} keys`);
    return set.keys.flatMap((jwk, index) => {
      try {
        checkExponentLength(jwk);
        return importJwk(jwk, 'public');
      } catch (error) {
        if (!(error instanceof Unreadable)) throw error;
        this.logger.warn({ cause: `keys[${index}] ${error.message}` }, 'JWKS key passed over');
        return [];
      }
    });
  }

  private usableKeys(): readonly Key[] | undefined {
    return this.since(this.good?.at) < USABLE_MS ? this.good?.keys : undefined;
  }

  private now(): number {
    return this.clock.now().getTime();
  }

  private since(time = -Infinity): number {
    return this.now() - time;
  }
}

function checkExponentLength(jwk: Json): void {
  const limit = OAUTH_LIMITS.rsaExponentCharacters;
  if (isObject(jwk) && typeof jwk.e === 'string' && jwk.e.length > limit)
    throw new Unreadable(`has an exponent over the limit of ${limit} characters`);
}
