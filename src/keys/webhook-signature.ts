import { createHmac } from 'node:crypto';

// The Standard Webhooks specification.

const SECRET = /^whsec_([A-Za-z\d+/]+={0,2})$/;
export const SHORTEST_WEBHOOK_KEY = 24;

const keyOf = (secret: string) => Buffer.from(SECRET.exec(secret)?.[1] ?? '', 'base64');

export const isWebhookSecret = (secret: string): boolean => keyOf(secret).length >= SHORTEST_WEBHOOK_KEY;

/** RFC 4648 §4. Node reads base64 with any padding, but a strict decoder does not. */
export const isPadded = (secret: string): boolean => (secret.length - 'whsec_'.length) % 4 === 0;

/** With several secrets there is a signature by each, and a receiver needs any one of them. */
export function signWebhook(
  secrets: string | string[],
  id: string,
  seconds: number,
  body: string,
): Record<string, string> {
  const sign = (secret: string) =>
    `v1,${createHmac('sha256', keyOf(secret)).update(`${id}.${seconds}.${body}`).digest('base64')}`;
  return {
    'content-type': 'application/json',
    'webhook-id': id,
    'webhook-timestamp': String(seconds),
    'webhook-signature': [secrets].flat().map(sign).join(' '),
  };
}
