import { isIP } from 'node:net';
import type { Type } from '@nestjs/common';
import { IS_IN, IsBoolean, IsIn, IsInt, IsOptional, IsString, Max, Min } from 'class-validator';
import { LOG_LEVELS, type LogLevel } from '../logger.js';
import { getFields } from '../validation/build-dto.js';
import { wrong } from '../validation/checks.js';
import { faultIf } from '../validation/conflicts.js';
import { IsBaseUrl, IsFilledText, IsSeconds, IsTextThat, Passes } from '../validation/decorators.js';
import type { Fault } from '../validation/fault.js';
import { readDto } from '../validation/read-dto.js';
import type { Environment } from './env-file.js';
import { isPostgresUrl } from './postgres/postgres-url.js';

export const SHORTEST_SECRET = 32;

const isHost = (host: string) => isIP(host) !== 0 || /^[a-z\d]([\w.-]*[a-z\d])?$/i.test(host);

/** A list that was written with commas. A fault is reported for the whole of it, as the operator sees it. */
const IsCommaSeparated = (expectation: string, holds: (item: string) => boolean) =>
  Passes('isCommaSeparated', (items) =>
    (items as string[]).every(holds) ? [] : wrong(`must be ${expectation}, separated by commas`),
  );

const AreSecrets = () =>
  IsCommaSeparated(
    `secrets of at least ${SHORTEST_SECRET} characters each`,
    (secret) => secret.length >= SHORTEST_SECRET,
  );

const AreTokens = () =>
  IsCommaSeparated(
    `tokens of at least ${SHORTEST_SECRET} printable ASCII characters each, without spaces`,
    (token) => token.length >= SHORTEST_SECRET && /^[!-~]+$/.test(token),
  );

const IsPostgresUrl = () =>
  IsTextThat(
    'be a URL such as postgres://user:password@host:5432/database, with special characters percent-encoded',
    isPostgresUrl,
  );

/** The environment, validated. Fields keep the names of their variables. */
export class Settings {
  @IsTextThat('be a host name or an IP address', isHost) HOST = '127.0.0.1';
  @IsInt() @Min(0) @Max(65_535) PORT = 8080;
  @IsOptional() @IsBaseUrl() PUBLIC_URL?: string;
  @IsIn(LOG_LEVELS) LOG_LEVEL: LogLevel = 'info';
  @IsInt() @Min(1) @Max(100_000) MAX_CONCURRENT_REQUESTS = 512;
  @IsSeconds(0, 300) SHUTDOWN_DELAY_SECONDS = 0;

  @IsOptional() @IsPostgresUrl() DATABASE_URL?: string;
  @IsInt() @Min(2) @Max(1000) DATABASE_POOL_SIZE = 10;
  @IsFilledText() DATA_DIR = '.data';
  @IsOptional() @IsBoolean() MIGRATE_ON_START?: boolean;

  @AreSecrets() KEY_ENCRYPTION_SECRET: string[] = [];
  @IsIn(['database', 'file']) KEY_PROVIDER: 'database' | 'file' = 'database';
  @IsOptional() @IsFilledText() KEYS_FILE?: string;

  @AreTokens() ADMIN_TOKENS: string[] = [];
  @AreTokens() SERVICE_TOKENS: string[] = [];
  @IsCommaSeparated('host names or IP addresses without ports', isHost) OUTBOUND_ALLOWED_HOSTS: string[] = [];

  // Other programs share these, so their form is judged only when a fetch needs them.
  @IsOptional() @IsString() HTTPS_PROXY?: string;
  @IsOptional() @IsString() HTTP_PROXY?: string;
  @IsOptional() @IsString() NO_PROXY?: string;

  /** Not a variable: KEY_ENCRYPTION_SECRET before its references were expanded, as releases up to 0.2.0 used it. */
  declare unexpandedSecrets?: string[];

  /** Unlike a DTO's `conflicts`, these are reported beside the faults of single settings. */
  findMissingCompanions(): Fault[] {
    const { DATABASE_URL, KEY_ENCRYPTION_SECRET, KEY_PROVIDER, KEYS_FILE } = this;
    return [
      ...faultIf(
        DATABASE_URL && KEY_ENCRYPTION_SECRET.length === 0,
        'KEY_ENCRYPTION_SECRET',
        'is required with DATABASE_URL; make one with: openssl rand -base64 32',
      ),
      ...faultIf(KEY_PROVIDER === 'file' && !KEYS_FILE, 'KEYS_FILE', 'is required with KEY_PROVIDER=file'),
      ...faultIf(
        KEY_PROVIDER === 'database' && KEYS_FILE,
        'KEYS_FILE',
        'is read only with KEY_PROVIDER=file',
      ),
    ];
  }
}

export const splitList = (text: string): string[] => text.split(',').flatMap((item) => item.trim() || []);

export function readSettings<T extends Settings>(
  type: Type<T>,
  environment: Environment,
): { settings: T; faults: (Fault | string)[] } {
  const given = Object.entries(new type()).map(([name, byDefault]) => {
    // One of a few words may be in any letter case.
    const isWord = getFields(type)
      .get(name)
      ?.constraints.some((each) => each.name === IS_IN);
    const text = isWord ? environment[name]?.toLowerCase() : environment[name];
    return [name, text && Array.isArray(byDefault) ? splitList(text) : (text ?? null)];
  });
  const { dto: settings, faults } = readDto(type, Object.fromEntries(given), { fromText: true });
  return { settings, faults: [...faults, ...settings.findMissingCompanions().map(String)] };
}
