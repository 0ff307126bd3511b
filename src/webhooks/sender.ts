import { Injectable } from '@nestjs/common';
import type { ConsentEvent } from '../consents/history/history.dto.js';
import { signWebhook } from '../keys/webhook-signature.js';
import { Clock, epochSeconds } from '../platform/clock.js';
import { Fetcher, FetchError } from '../platform/outbound/fetcher.js';
import type { WebhookDocument } from '../realms/documents/webhook.document.js';
import type { DeliveryResult } from './webhooks.dto.js';

/** The Standard Webhooks specification recommends 15 to 30 seconds. */
export const ANSWER_SECONDS = 15;

interface Attempt {
  result: DeliveryResult;
  retryAfter?: string;
}

/** Makes one attempt to deliver one event, as a Standard Webhook. */
@Injectable()
export class Sender {
  constructor(
    private readonly fetcher: Fetcher,
    private readonly clock: Clock,
  ) {}

  async send(webhook: WebhookDocument, event: ConsentEvent, signal: AbortSignal): Promise<Attempt> {
    const now = this.clock.now();
    const body = JSON.stringify({ type: `consent.${event.type}`, timestamp: event.occurred_at, data: event });
    const secrets = [webhook.secret, webhook.previous_secret].filter((secret) => secret !== undefined);
    const headers = { ...webhook.headers, ...signWebhook(secrets, event.id, epochSeconds(now), body) };
    const toResult = (status: number | null, error: string | null) => ({
      at: now.toISOString(),
      event_id: event.id,
      delivered: error === null,
      status,
      error,
    });
    try {
      const answer = await this.fetcher.post(webhook.url, { headers, body, seconds: ANSWER_SECONDS, signal });
      const [retryAfter] = [answer.headers['retry-after']].flat();
      return { result: toResult(answer.statusCode, describeFault(answer.statusCode)), retryAfter };
    } catch (error) {
      if (error instanceof FetchError) return { result: toResult(null, error.message) };
      throw error;
    }
  }
}

function describeFault(status: number): string | null {
  if (status >= 200 && status < 300) return null;
  return status >= 300 && status < 400 ? `HTTP ${status}, and redirects are not followed` : `HTTP ${status}`;
}
