import { parse } from 'pg-connection-string';
import { codeOf, messageOf } from '../../quote.js';
import { PostgresUrl } from './postgres-url.js';
import { TIMEOUTS } from './timeouts.js';
import { isLibpqVariable, isUnmetSafeguard } from './unsupported-variables.js';

/** What the driver acts on. It drops any other parameter without a word. */
const USED = [
  'host',
  'port',
  'user',
  'password',
  'options',
  'application_name',
  'fallback_application_name',
  'replication',
  ...TIMEOUTS,
  'ssl',
  'sslmode',
  'sslrootcert',
  'sslcert',
  'sslkey',
  'sslnegotiation',
  'uselibpqcompat',
];

/** How other drivers, and slips of the hand, ask for TLS: `sslMode=require`, `tls=true`, `?a=b?sslmode=require`. */
const ASKS_FOR_TLS = /(ssl|tls|encrypt)[\w.-]*=(?!(disabled?|allow|prefer|false|off|no|0)?$)/i;
const ASKS_FOR_VERIFICATION = /=(verify|strict)/i;
const NAMES_AUTHORITY = /(root|ca)[_-]?(cert|file)?=/i;

interface Tls {
  ca?: string;
  rejectUnauthorized?: boolean;
}

/** Names each part of a completed DATABASE_URL that the driver ignores. One that promises a safer connection is a fault. */
export function checkUrlParameters(databaseUrl: string): { faults: string[]; warnings: string[] } {
  const url = new PostgresUrl(databaseUrl);
  let tls: Tls | undefined;
  try {
    tls = readTls(databaseUrl);
  } catch (error) {
    const cause = codeOf(error)
      ? 'sslrootcert, sslcert and sslkey must name files that can be read'
      : messageOf(error);
    return { faults: [`DATABASE_URL: ${cause}`], warnings: [] };
  }
  const asksForMore = (text: string) => !url.isSocket && asksForMoreThan(tls, text);
  const [faults, warnings]: [string[], string[]] = [[], []];
  const report = (what: string, isUnsafe: boolean) =>
    isUnsafe
      ? faults.push(
          `DATABASE_URL: ${what} cannot be applied, so the connection would be less safe than it says; see docs/settings.md`,
        )
      : warnings.push(`DATABASE_URL: ${what} is not used`);

  for (const [name, value] of url.parameters) {
    // A stray ? or & in a password makes the rest of it a name.
    const what = value && /^[\w.;-]+$/.test(name) ? `the parameter ${name}` : 'a parameter';
    const variable = `PG${name.replace(/[_-]/g, '').toUpperCase()}`;
    if (!USED.includes(name))
      report(
        what,
        isLibpqVariable(variable) ? isUnmetSafeguard(variable, value) : asksForMore(`${name}=${value}`),
      );
    else if (value !== url.parameters.getAll(name).at(-1))
      report(`an earlier value of ${name}`, asksForMore(`${name}=${value}`));
    else if (name === 'ssl' && !tls && asksForMore(`ssl=${value}`))
      report('ssl, beside sslmode=disable,', true);
    else if (/[?;]/.test(value) && asksForMore(value)) report(`what follows ? or ; in ${name}`, true);
  }
  if (url.fragment) report('what follows #', asksForMore(url.fragment));
  return { faults, warnings };
}

function readTls(databaseUrl: string): Tls | undefined {
  const { ssl } = parse(databaseUrl);
  if (!ssl) return undefined;
  if (ssl === 'no-verify') return { rejectUnauthorized: false };
  // The driver takes any other word for TLS, "false" too, and then crashes on it.
  if (typeof ssl === 'string') throw new Error('ssl must be true, 1, 0 or no-verify; or use sslmode');
  return ssl === true ? {} : ssl;
}

function asksForMoreThan(tls: Tls | undefined, text: string): boolean {
  if (!ASKS_FOR_TLS.test(text)) return false;
  if (!tls) return true;
  if (NAMES_AUTHORITY.test(text)) return !tls.ca;
  return ASKS_FOR_VERIFICATION.test(text) && tls.rejectUnauthorized === false;
}
