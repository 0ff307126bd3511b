import { addSeconds } from '../platform/clock.js';
import type { EndpointRow } from './endpoint.entity.js';

const GONE = 410;
/** A revocation may be waiting, so a receiver that has been mended is found within the hour. */
const LONGEST_PAUSE_SECONDS = 3600;
const LONGEST_RETRY_AFTER_SECONDS = 86_400;

export type BackOff = Pick<EndpointRow, 'failures' | 'next_attempt_at'>;

export const withoutBackOff = (now: Date): BackOff => ({ failures: 0, next_attempt_at: now });

interface Failure {
  status: number | null;
  retryAfter?: string;
}

/**
 * When to try again after this many failures in a row, or null to stop. The pause doubles from a second, and up to a
 * fifth is taken off at random so that endpoints which failed together do not come back together.
 */
export function nextAttemptAt({ status, retryAfter }: Failure, failures: number, now: Date): Date | null {
  if (status === GONE) return null;
  const pause = Math.min(2 ** (failures - 1), LONGEST_PAUSE_SECONDS) * (1 - Math.random() / 5);
  const asked = Math.min(parseRetryAfter(retryAfter ?? '', now), LONGEST_RETRY_AFTER_SECONDS);
  return addSeconds(now, Math.max(pause, asked));
}

/** RFC 9110 §10.2.3: a number of seconds, or a date. */
function parseRetryAfter(retryAfter: string, now: Date): number {
  if (/^\d+$/.test(retryAfter)) return Number(retryAfter);
  return retryAfter.endsWith('GMT') ? (Date.parse(retryAfter) - now.getTime()) / 1000 || 0 : 0;
}
