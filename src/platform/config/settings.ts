import { isIP } from 'node:net';
import { LOG_LEVELS, type LogLevel } from '../logger.js';
import {
  baseUrl,
  type Check,
  flag,
  httpUrl,
  identifier,
  integer,
  oneOf,
  text,
  textThat,
} from '../validation/checks.js';
import { Is, readDocument } from '../validation/document.js';
import type { Environment } from './env-file.js';

const SHORTEST_SECRET = 32;

const isHost = (host: string) => isIP(host) !== 0 || /^[a-z\d]([\w.-]*[a-z\d])?$/i.test(host);

function commaSeparated(expectation: string, holds: (item: string) => boolean): Check {
  const check = (items: unknown) =>
    Array.isArray(items) && items.every(holds) ? [] : [` must be ${expectation}, separated by commas`];
  const fromText = (list: string) => list.split(',').flatMap((item) => item.trim() || []);
  return Object.assign(check, { fromText });
}

const secrets = commaSeparated(
  `secrets of at least ${SHORTEST_SECRET} characters each`,
  (secret) => secret.length >= SHORTEST_SECRET,
);

const tokens = commaSeparated(
  `tokens of at least ${SHORTEST_SECRET} printable ASCII characters each, without spaces`,
  (token) => token.length >= SHORTEST_SECRET && /^[!-~]+$/.test(token),
);

const postgresUrl = textThat(
  'be a URL such as postgres://user:password@host:5432/database, with special characters percent-encoded',
  // A socket connection leaves the host out, which the URL standard does not allow after credentials.
  (url) => /^postgres(ql)?:\/\//.test(url) && URL.canParse(url.replace('@/', '@socket/')),
);

/** The environment, validated. Fields keep the names of their variables. */
export class Settings {
  @Is(textThat('be a host name or an IP address', isHost)) HOST = '127.0.0.1';
  @Is(integer(0, 65_535)) PORT = 8080;
  @Is(baseUrl) PUBLIC_URL?: string;
  @Is(oneOf(LOG_LEVELS)) LOG_LEVEL: LogLevel = 'info';
  @Is(integer(1, 100_000)) MAX_CONCURRENT_REQUESTS = 512;
  @Is(integer(0, 300)) SHUTDOWN_DELAY_SECONDS = 0;

  @Is(postgresUrl) DATABASE_URL?: string;
  @Is(integer(2, 1000)) DATABASE_POOL_SIZE = 10;
  @Is(text) DATA_DIR = '.data';
  @Is(flag) MIGRATE_ON_START?: boolean;

  @Is(secrets) KEY_ENCRYPTION_SECRET: string[] = [];
  @Is(oneOf(['database', 'file'])) KEY_PROVIDER: 'database' | 'file' = 'database';
  @Is(text) KEYS_FILE?: string;

  @Is(tokens) ADMIN_TOKENS: string[] = [];
  @Is(tokens) SERVICE_TOKENS: string[] = [];
  @Is(commaSeparated('host names or IP addresses without ports', isHost)) OUTBOUND_ALLOWED_HOSTS: string[] =
    [];

  @Is(text) CONFIG_FILE?: string;
  @Is(baseUrl) AS_ISSUER?: string;
  @Is(httpUrl) AS_JWKS_URI?: string;
  @Is(identifier) AS_AGENT_ID?: string;
}

export function readSettings(environment: Environment): { settings: Settings; faults: string[] } {
  const given = Object.keys(new Settings()).map((name) => [name, environment[name] ?? null]);
  const { document, faults } = readDocument(Settings, Object.fromEntries(given), { fromText: true });
  return { settings: document, faults: [...faults, ...missingCompanions(document)] };
}

function missingCompanions(settings: Settings): string[] {
  const needs: [boolean, string][] = [
    [
      !!settings.DATABASE_URL && settings.KEY_ENCRYPTION_SECRET.length === 0,
      'KEY_ENCRYPTION_SECRET is required with DATABASE_URL; make one with: openssl rand -base64 32',
    ],
    [settings.KEY_PROVIDER === 'file' && !settings.KEYS_FILE, 'KEYS_FILE is required with KEY_PROVIDER=file'],
    [
      settings.KEY_PROVIDER === 'database' && !!settings.KEYS_FILE,
      'KEYS_FILE is read only with KEY_PROVIDER=file',
    ],
    [
      !!settings.AS_ISSUER && !settings.AS_JWKS_URI,
      'AS_JWKS_URI is required with AS_ISSUER; on Ping it is <issuer>/consent_agents/jwk_uri',
    ],
    [!settings.AS_ISSUER && !!settings.AS_JWKS_URI, 'AS_ISSUER is required with AS_JWKS_URI'],
    [!settings.AS_ISSUER && !!settings.AS_AGENT_ID, 'AS_ISSUER is required with AS_AGENT_ID'],
  ];
  return needs.flatMap(([unmet, fault]) => (unmet ? [fault] : []));
}
