import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Agent, request } from 'undici';
import { LIMITS } from '../limits.js';
import { codeOf, messageOf } from '../quote.js';

/** Its message says why, and quotes neither the URL's query nor the answer. */
export class FetchError extends Error {}

/** The one way out of the service: bounded in size and time, and following no redirect. */
@Injectable()
export class Fetcher implements OnApplicationShutdown {
  private readonly agent = new Agent({ maxResponseSize: LIMITS.fetchedBytes });

  async text(url: string, accept: string): Promise<string> {
    const signal = AbortSignal.timeout(LIMITS.fetchSeconds * 1000);
    try {
      const headers = { accept, 'user-agent': 'consentry' };
      const { statusCode, body } = await request(url, { dispatcher: this.agent, headers, signal });
      if (statusCode === 200) return await body.text();
      await body.dump();
      const redirected = statusCode >= 300 && statusCode < 400;
      throw new Error(`HTTP ${statusCode}${redirected ? ', and redirects are not followed' : ''}`);
    } catch (error) {
      const { origin, pathname } = new URL(url);
      throw new FetchError(`fetching ${origin}${pathname} failed: ${explain(error, signal)}`);
    }
  }

  async onApplicationShutdown(): Promise<void> {
    await this.agent.destroy();
  }
}

function explain(error: unknown, deadline: AbortSignal): string {
  if (deadline.aborted) return `no whole answer within the limit of ${LIMITS.fetchSeconds} s`;
  if (codeOf(error) === 'UND_ERR_RES_EXCEEDED_MAX_SIZE') {
    return `the answer is over the limit of ${LIMITS.fetchedBytes} bytes`;
  }
  return messageOf(error);
}
