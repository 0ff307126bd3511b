import { accessSync, constants } from 'node:fs';
import type { Environment } from '../env-file.js';
import type { PostgresUrl } from './postgres-url.js';

const [PLAIN, ENCRYPTED, KNOWN_AUTHORITY, VERIFIED] = [0, 1, 2, 3];

/** For each PGSSLMODE: the least that it promises, and the mode that the driver takes it for. */
const MODES = new Map([
  ['disable', { least: PLAIN, sslmode: 'disable' }],
  ['allow', { least: PLAIN, sslmode: 'disable' }],
  ['prefer', { least: PLAIN, sslmode: 'verify-full' }],
  ['no-verify', { least: ENCRYPTED, sslmode: 'no-verify' }],
  ['require', { least: ENCRYPTED, sslmode: 'verify-full' }],
  ['verify-ca', { least: KNOWN_AUTHORITY, sslmode: 'verify-full' }],
  ['verify-full', { least: VERIFIED, sslmode: 'verify-full' }],
]);

const FILES = { PGSSLROOTCERT: 'sslrootcert', PGSSLCERT: 'sslcert', PGSSLKEY: 'sslkey' };

/** Puts the TLS variables into the URL, and returns their faults. Of two modes that disagree, the stricter one holds. */
export function applyTlsVariables(url: PostgresUrl, environment: Environment): string[] {
  // The driver would take it for the name of a file.
  if (url.get('sslrootcert') === 'system') {
    url.parameters.delete('sslrootcert');
    url.set('sslmode', 'verify-full');
  }
  const asked = modeAskedBy(environment);
  const mode = asked === undefined ? undefined : MODES.get(asked);
  if (asked && !mode) return [`PGSSLMODE must be one of ${[...MODES.keys()].join(', ')}`];

  const given = rateTls(url);
  // Postgres offers no TLS on a Unix socket, and psql ignores these variables there.
  if (url.isSocket && given === undefined) {
    if (mode) url.set('sslmode', 'disable');
    return [];
  }
  if (mode && (given === undefined || given < mode.least)) url.set('sslmode', mode.sslmode);
  if (rateTls(url) === PLAIN) return [];
  return [...applyFiles(url, environment), ...applyNegotiation(url, environment)];
}

function modeAskedBy({ PGSSLMODE, PGREQUIRESSL, PGSSLROOTCERT }: Environment): string | undefined {
  if (PGSSLMODE) return PGSSLMODE.toLowerCase();
  if (PGSSLROOTCERT === 'system') return 'verify-full';
  return PGREQUIRESSL === '1' ? 'require' : undefined;
}

/** What the driver makes of the URL alone, if the URL says anything about TLS. */
function rateTls(url: PostgresUrl): number | undefined {
  const [sslmode, ssl] = [url.get('sslmode'), url.get('ssl')];
  if (sslmode === 'disable') return PLAIN;
  if (url.get('uselibpqcompat') === 'true') {
    if (sslmode === 'verify-ca' || (sslmode === 'require' && url.get('sslrootcert'))) return KNOWN_AUTHORITY;
    if (sslmode === 'prefer' || sslmode === 'require') return ENCRYPTED;
  } else if (sslmode === 'no-verify') return ENCRYPTED;
  if (sslmode || Object.values(FILES).some((name) => url.get(name))) return VERIFIED;
  if (!url.parameters.has('ssl')) return url.get('sslnegotiation') === 'direct' ? VERIFIED : undefined;
  if (ssl === '' || ssl === '0') return PLAIN;
  return ssl === 'no-verify' ? ENCRYPTED : VERIFIED;
}

function applyFiles(url: PostgresUrl, environment: Environment): string[] {
  return Object.entries(FILES).flatMap(([variable, parameter]) => {
    const path = environment[variable];
    // "system" means the authorities that the driver trusts anyway.
    if (!path || path === 'system' || url.get(parameter)) return [];
    url.set(parameter, path);
    try {
      accessSync(path, constants.R_OK);
      return [];
    } catch {
      return [`${variable} must name a file that can be read`];
    }
  });
}

function applyNegotiation(url: PostgresUrl, { PGSSLNEGOTIATION }: Environment): string[] {
  const negotiation = PGSSLNEGOTIATION?.toLowerCase();
  if (!negotiation || url.get('sslnegotiation')) return [];
  url.set('sslnegotiation', negotiation);
  return ['postgres', 'direct'].includes(negotiation) ? [] : ['PGSSLNEGOTIATION must be postgres or direct'];
}
