import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { Client } from '../clients/client.js';
import { isPlainHttp } from '../oauth/loopback.js';
import { Refusal } from '../oauth/refusal.js';
import { Clock } from '../platform/clock.js';
import { Fetcher, FetchError } from '../platform/outbound/fetcher.js';
import { quote } from '../platform/quote.js';
import { Realm } from '../realms/realm.js';

const FRESH_MS = 5 * 60_000;
const CACHE_CHARACTERS = 8_000_000;
const ACCEPT = { accept: 'application/oauth-authz-req+jwt, application/jwt' };

const withoutFragment = (uri: string) => uri.replace(/#.*/s, '');

/** Fetches registered request objects. The fragment is part of the cache's key, so a new one gets a fresh copy. */
@Injectable()
export class RequestUris {
  private readonly cache: LRUCache<string, string>;

  constructor(
    private readonly fetcher: Fetcher,
    clock: Clock,
  ) {
    this.cache = new LRUCache({
      ttl: FRESH_MS,
      ttlResolution: 0,
      perf: { now: () => clock.now().getTime() },
      maxSize: CACHE_CHARACTERS,
      sizeCalculation: (token, uri) => token.length + uri.length + 200,
      ignoreFetchAbort: true,
      fetchMethod: async (uri) =>
        (await fetcher.text(withoutFragment(uri), { owner: 'client', headers: ACCEPT })).trim(),
    });
  }

  async fetch({ profile }: Realm, { document }: Client, uri: string): Promise<string> {
    if (!document.request_uris.some((registered) => withoutFragment(registered) === withoutFragment(uri))) {
      throw new Refusal(
        'request_uri.unregistered',
        `${quote(withoutFragment(uri))} is not among the client's request_uris`,
      );
    }
    if (profile.fapi && isPlainHttp(uri))
      throw new Refusal('request_uri.insecure', `request_uri is http, and the profile is ${profile.name}`);
    try {
      return (await this.fetcher.waitFor(uri, () => this.cache.fetch(uri))) ?? '';
    } catch (error) {
      throw error instanceof FetchError ? new Refusal('request_uri.fetch', error.message) : error;
    }
  }
}
