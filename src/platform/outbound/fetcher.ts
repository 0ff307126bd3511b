import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { Counter } from 'prom-client';
import { type Dispatcher, request } from 'undici';
import { Settings } from '../config/settings.js';
import { OVERLOADED } from '../http/problem.js';
import { LIMITS } from '../limits.js';
import { Metrics, startAtZero } from '../metrics/metrics.js';
import { codeOf, messageOf, quote } from '../quote.js';
import { Routes } from './routes.js';

export interface Fetch {
  /** Who chose the URL. The `operator`'s may be private; anyone else's must be public or allowed. */
  owner: string;
  headers: Record<string, string>;
  /** Makes it a POST. */
  body?: string;
}

export interface Post {
  headers: Record<string, string>;
  body: string;
  seconds: number;
  /** Gives up before the time has run out. */
  signal: AbortSignal;
}

export type FetchedResponse = Pick<Dispatcher.ResponseData, 'statusCode' | 'headers'>;

/** Only these are refused, since some servers put a charset or `none` in Content-Encoding over plain text. */
const COMPRESSION = /\b(gzip|deflate|br|zstd|compress)\b/i;

// RFC 9110 §12.5.3: without Accept-Encoding, a server may choose any coding.
const OUR_HEADERS = { 'user-agent': 'consentry', 'accept-encoding': 'identity' };

const DISCARD_MS = 100;
const OUTCOMES = ['ok', 'timeout', 'failed'];

class TooLate extends Error {}

/** Its message says why, and quotes neither the URL's query nor the answer. */
export class FetchError extends Error {}

/** The one way out of the service: bounded in size and time, and following no redirect. */
@Injectable()
export class Fetcher implements OnApplicationShutdown {
  private readonly routes: Routes;
  private readonly waiting = new Map<string, number>();
  private readonly mostWaiting: number;
  private readonly fetches: Counter<'owner' | 'outcome'>;

  constructor(settings: Settings, metrics: Metrics) {
    this.mostWaiting = Math.ceil(settings.MAX_CONCURRENT_REQUESTS / 4);
    this.routes = new Routes(settings);
    this.fetches = metrics.counter('fetches', 'Outbound requests, by who chose the URL', {
      owner: ['operator'],
      outcome: OUTCOMES,
    });
  }

  /** Starts the count of fetches for a further owner of URLs. */
  expectOwner(owner: string): void {
    startAtZero(this.fetches, { owner: [owner], outcome: OUTCOMES });
  }

  async text(url: string, fetch: Fetch): Promise<string> {
    let outcome = 'ok';
    try {
      return await this.exchange(url, { ...fetch, seconds: LIMITS.fetchSeconds }, readText);
    } catch (error) {
      outcome = error instanceof TooLate ? 'timeout' : 'failed';
      const { origin, pathname } = new URL(url);
      throw this.explain(`fetching ${origin}${pathname}`, url, error);
    } finally {
      this.fetches.inc({ owner: fetch.owner, outcome });
    }
  }

  /** Posts to a URL of the operator's, and returns the answer whatever its status. The answer's body is thrown away. */
  async post(url: string, post: Post): Promise<FetchedResponse> {
    try {
      const response = await this.exchange(url, { ...post, owner: 'operator' }, (head) => head);
      await discardBody(response);
      return response;
    } catch (error) {
      throw this.explain(`posting to ${new URL(url).origin}`, url, error);
    }
  }

  /** Sends a request, and reads the answer within the same time limit. */
  private async exchange<T>(
    url: string,
    { owner, headers, body, seconds, signal: caller }: Fetch & { seconds: number; signal?: AbortSignal },
    read: (response: Dispatcher.ResponseData) => T | Promise<T>,
  ): Promise<T> {
    // AbortSignal.timeout would keep each of thousands of posts a second in memory until its time had run out.
    const deadline = new AbortController();
    const giveUp = () => deadline.abort();
    const timer = setTimeout(giveUp, seconds * 1000);
    caller?.addEventListener('abort', giveUp);
    const { signal } = deadline;
    try {
      const sending = request(url, {
        dispatcher: this.routes.agent(this.routes.to(new URL(url)), owner),
        method: body === undefined ? 'GET' : 'POST',
        headers: { ...headers, ...OUR_HEADERS },
        body,
        signal,
        // In place of the shorter limit that connections to a proxy have.
        headersTimeout: 0,
      });
      // undici heeds the signal only once it has a connection.
      return await Promise.race([sending.then(read), rejectionBy(signal)]);
    } catch (error) {
      throw signal.aborted ? new TooLate(`no whole answer within the limit of ${seconds} s`) : error;
    } finally {
      clearTimeout(timer);
      caller?.removeEventListener('abort', giveUp);
    }
  }

  private explain(act: string, url: string, error: unknown): FetchError {
    const route = this.routes.to(new URL(url));
    const cause =
      codeOf(error) === 'UND_ERR_RES_EXCEEDED_MAX_SIZE'
        ? `the answer is over the limit of ${LIMITS.fetchedBytes} bytes`
        : messageOf(error).replace(/^Proxy response \((\d+)\).*/, 'the proxy answered HTTP $1');
    return new FetchError(`${act}${route === 'direct' ? '' : ` through ${route}`} failed: ${cause}`);
  }

  /** A request waits for a host through this, so that a slow one cannot take the places of everyone else's requests. */
  async waitFor<T>(url: string, work: () => Promise<T>): Promise<T> {
    const { host } = new URL(url);
    const others = this.waiting.get(host) ?? 0;
    if (others >= this.mostWaiting) throw OVERLOADED;
    this.waiting.set(host, others + 1);
    try {
      return await work();
    } finally {
      const left = (this.waiting.get(host) ?? 1) - 1;
      if (left > 0) this.waiting.set(host, left);
      else this.waiting.delete(host);
    }
  }

  async onApplicationShutdown(): Promise<void> {
    await this.routes.close();
  }
}

/** Reading a body to its end frees the connection for the next request. One that is slow to come costs only the connection. */
async function discardBody({ body }: Dispatcher.ResponseData): Promise<void> {
  const timer = setTimeout(() => body.destroy(), DISCARD_MS);
  await body.dump().catch(() => undefined);
  clearTimeout(timer);
}

async function readText(response: Dispatcher.ResponseData): Promise<string> {
  const fault = findFault(response);
  if (!fault) return response.body.text();
  await discardBody(response);
  throw new Error(fault);
}

function findFault({ statusCode, headers }: Dispatcher.ResponseData): string | undefined {
  if (statusCode >= 300 && statusCode < 400) return `HTTP ${statusCode}, and redirects are not followed`;
  if (statusCode !== 200 && statusCode !== 201) return `HTTP ${statusCode}`;
  const coding = COMPRESSION.exec([headers['content-encoding'], headers['transfer-encoding']].join())?.[0];
  return coding && `the answer is compressed with ${quote(coding)}, though it was asked for uncompressed`;
}

const rejectionBy = (signal: AbortSignal) =>
  new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(new Error('too late'))));
