import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Agent, request } from 'undici';
import { Settings } from '../config/settings.js';
import { LIMITS } from '../limits.js';
import { Metrics } from '../metrics/metrics.js';
import { codeOf, messageOf } from '../quote.js';
import { guardedConnector } from './guarded-connector.js';

/** Who chose a URL. The operator's may be private; a client's must be public or allowed. */
export type UrlOwner = 'operator' | 'client';

export interface Fetch {
  owner: UrlOwner;
  headers: Record<string, string>;
  /** Makes it a POST. */
  body?: string;
}

/** Its message says why, and quotes neither the URL's query nor the answer. */
export class FetchError extends Error {}

/** The one way out of the service: bounded in size and time, and following no redirect. */
@Injectable()
export class Fetcher implements OnApplicationShutdown {
  /** Apart, so that a client's fetch never reuses a connection that the operator's opened. */
  private readonly agents: Record<UrlOwner, Agent>;

  private readonly waiting = new Map<string, number>();
  private readonly mostWaiting: number;

  constructor(
    settings: Settings,
    private readonly metrics: Metrics,
  ) {
    this.mostWaiting = Math.ceil(settings.MAX_CONCURRENT_REQUESTS / 4);
    const limits = { maxResponseSize: LIMITS.fetchedBytes };
    this.agents = {
      operator: new Agent(limits),
      client: new Agent({ ...limits, connect: guardedConnector(settings.OUTBOUND_ALLOWED_HOSTS) }),
    };
  }

  async text(url: string, { owner, headers, body }: Fetch): Promise<string> {
    const signal = AbortSignal.timeout(LIMITS.fetchSeconds * 1000);
    const download = async () => {
      const response = await request(url, {
        dispatcher: this.agents[owner],
        method: body === undefined ? 'GET' : 'POST',
        headers: { ...headers, 'user-agent': 'consentry' },
        body,
        signal,
      });
      const { statusCode } = response;
      if (statusCode === 200 || statusCode === 201) return response.body.text();
      await response.body.dump();
      const redirected = statusCode >= 300 && statusCode < 400;
      throw new Error(`HTTP ${statusCode}${redirected ? ', and redirects are not followed' : ''}`);
    };
    try {
      // undici heeds the signal only once it has a connection.
      const text = await Promise.race([download(), rejectionBy(signal)]);
      this.metrics.fetches.inc({ owner, outcome: 'ok' });
      return text;
    } catch (error) {
      this.metrics.fetches.inc({ owner, outcome: signal.aborted ? 'timeout' : 'failed' });
      const { origin, pathname } = new URL(url);
      throw new FetchError(`fetching ${origin}${pathname} failed: ${explain(error, signal)}`);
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
    await Promise.all(Object.values(this.agents).map((agent) => agent.destroy()));
  }
}

const rejectionBy = (signal: AbortSignal) =>
  new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(new Error('too late'))));

function explain(error: unknown, deadline: AbortSignal): string {
  if (deadline.aborted) return `no whole answer within the limit of ${LIMITS.fetchSeconds} s`;
  if (codeOf(error) === 'UND_ERR_RES_EXCEEDED_MAX_SIZE') {
    return `the answer is over the limit of ${LIMITS.fetchedBytes} bytes`;
  }
  return messageOf(error);
}
