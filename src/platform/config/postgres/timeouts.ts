import type { PostgresUrl } from './postgres-url.js';

export const TIMEOUTS = [
  'statement_timeout',
  'lock_timeout',
  'idle_in_transaction_session_timeout',
  'query_timeout',
];

/** Postgres's units of time. */
const MILLISECONDS = { us: 0.001, ms: 1, s: 1000, min: 60_000, h: 3_600_000, d: 86_400_000 };
const DURATION = /^\s*(\d+(?:\.\d+)?)\s*(us|ms|s|min|h|d)?\s*$/;

/** Neither Postgres nor Node's timers take more. */
const LONGEST_MS = 2 ** 31 - 1;

/** The driver reads `30s` as 30 ms, so each timeout is rewritten in milliseconds. Gives a warning for each that cannot be. */
export function convertTimeouts(url: PostgresUrl): string[] {
  return TIMEOUTS.flatMap((name) => {
    const written = url.get(name);
    if (/^\d*$/.test(written)) return [];
    const [, amount, unit = 'ms'] = DURATION.exec(written) ?? [];
    if (!amount) {
      url.parameters.delete(name);
      return `DATABASE_URL: the parameter ${name} is not used, since it is not a time such as 500ms, 30s or 2min`;
    }
    const ms = Math.ceil(Number(amount) * MILLISECONDS[unit as keyof typeof MILLISECONDS]);
    url.set(name, String(Math.min(ms, LONGEST_MS)));
    return [];
  });
}
