import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { type Dispatcher, request } from 'undici';
import { Settings } from '../config/settings.js';
import { LIMITS } from '../limits.js';
import { Metrics } from '../metrics/metrics.js';
import { codeOf, messageOf, quote } from '../quote.js';
import { type Route, Routes, type UrlOwner } from './routes.js';

export type { UrlOwner };

export interface Fetch {
  owner: UrlOwner;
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

export type Answer = Pick<Dispatcher.ResponseData, 'statusCode' | 'headers'>;

/** Only these are refused, since some servers put a charset or `none` in Content-Encoding over plain text. */
const COMPRESSION = /\b(gzip|deflate|br|zstd|compress)\b/i;

// RFC 9110 §12.5.3: without Accept-Encoding, a server may choose any coding.
const OUR_HEADERS = { 'user-agent': 'consentry', 'accept-encoding': 'identity' };

const DISCARD_MS = 100;

/** Its message says why, and quotes neither the URL's query nor the answer. */
export class FetchError extends Error {}

/** The one way out of the service: bounded in size and time, and following no redirect. */
@Injectable()
export class Fetcher implements OnApplicationShutdown {
  private readonly routes: Routes;
  private readonly waiting = new Map<string, number>();
  private readonly mostWaiting: number;

  constructor(
    settings: Settings,
    private readonly metrics: Metrics,
  ) {
    this.mostWaiting = Math.ceil(settings.MAX_CONCURRENT_REQUESTS / 4);
    this.routes = new Routes(settings);
  }

  async text(url: string, { owner, headers, body }: Fetch): Promise<string> {
    const target = new URL(url);
    const route = this.routes.to(target);
    const signal = AbortSignal.timeout(LIMITS.fetchSeconds * 1000);
    const download = async () => {
      const response = await request(url, {
        dispatcher: this.routes.agent(route, owner),
        method: body === undefined ? 'GET' : 'POST',
        headers: { ...headers, ...OUR_HEADERS },
        body,
        signal,
      });
      const fault = faultIn(response);
      if (!fault) return response.body.text();
      await discardBody(response);
      throw new Error(fault);
    };
    try {
      // undici heeds the signal only once it has a connection.
      const text = await Promise.race([download(), rejectionBy(signal)]);
      this.metrics.fetches.inc({ owner, outcome: 'ok' });
      return text;
    } catch (error) {
      this.metrics.fetches.inc({ owner, outcome: signal.aborted ? 'timeout' : 'failed' });
      throw new FetchError(
        `fetching ${target.origin}${target.pathname}${wayOf(route)} failed: ${explain(error, signal, LIMITS.fetchSeconds)}`,
      );
    }
  }

  /** Posts to a URL of the operator's, and returns the answer whatever its status. The answer's body is thrown away. */
  async post(url: string, { headers, body, seconds, signal: caller }: Post): Promise<Answer> {
    const target = new URL(url);
    const route = this.routes.to(target);
    // AbortSignal.timeout would keep each of thousands of posts a second in memory until its time had run out.
    const deadline = new AbortController();
    const giveUp = () => deadline.abort();
    const timer = setTimeout(giveUp, seconds * 1000);
    caller.addEventListener('abort', giveUp);
    const { signal } = deadline;
    try {
      const sending = request(url, {
        dispatcher: this.routes.agent(route, 'operator'),
        method: 'POST',
        headers: { ...headers, ...OUR_HEADERS },
        body,
        signal,
        // In place of the shorter limit that connections to a proxy have.
        headersTimeout: 0,
      });
      const response = await Promise.race([sending, rejectionBy(signal)]);
      await discardBody(response);
      return response;
    } catch (error) {
      throw new FetchError(
        `posting to ${target.origin}${wayOf(route)} failed: ${explain(error, signal, seconds)}`,
      );
    } finally {
      clearTimeout(timer);
      caller.removeEventListener('abort', giveUp);
    }
  }

  /** A request waits for a host through this, so that a slow one cannot take the places of everyone else's requests. */
  async waitFor<T>(url: string, work: () => Promise<T>): Promise<T> {
    const { host } = new URL(url);
    const others = this.waiting.get(host) ?? 0;
    if (others >= this.mostWaiting)
      throw new FetchError(`${others} requests are already waiting for ${host}`);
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

function faultIn({ statusCode, headers }: Dispatcher.ResponseData): string | undefined {
  if (statusCode >= 300 && statusCode < 400) return `HTTP ${statusCode}, and redirects are not followed`;
  if (statusCode !== 200 && statusCode !== 201) return `HTTP ${statusCode}`;
  const coding = COMPRESSION.exec([headers['content-encoding'], headers['transfer-encoding']].join())?.[0];
  return coding && `the answer is compressed with ${quote(coding)}, though it was asked for uncompressed`;
}

const rejectionBy = (signal: AbortSignal) =>
  new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(new Error('too late'))));

const wayOf = (route: Route) => (route === 'direct' ? '' : ` through ${route}`);

function explain(error: unknown, deadline: AbortSignal, seconds: number): string {
  if (deadline.aborted) return `no whole answer within the limit of ${seconds} s`;
  if (codeOf(error) === 'UND_ERR_RES_EXCEEDED_MAX_SIZE') {
    return `the answer is over the limit of ${LIMITS.fetchedBytes} bytes`;
  }
  return messageOf(error).replace(/^Proxy response \((\d+)\).*/, 'the proxy answered HTTP $1');
}
