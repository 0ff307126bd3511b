import { Test } from '@nestjs/testing';
import { appendFileSync } from 'node:fs';
import { expect, inject } from 'vitest';
import { AppModule } from '../../src/app.module.js';
import { readConfiguration } from '../../src/cli/configuration.js';
import { start } from '../../src/cli/service.js';
import { Clock } from '../../src/platform/clock.js';
import { migrate } from '../../src/platform/database/schema.js';
import { createHttpAdapter } from '../../src/platform/http/server.js';
import { createLogger, nestLogger } from '../../src/platform/logger.js';
import { clock } from './clock.js';
import { breachesOf } from './contract.js';
import { emptyDatabase, sql } from './database.js';
import { atFileEnd } from './file-end.js';
import { tempFile } from './files.js';
import { ReadyMadeKeys } from './realm-keys.js';

export const ADMIN_TOKEN = 'admin-token-for-tests-0123456789-secret';
export const SERVICE_TOKEN = 'service-token-for-tests-0123456789-secret';
export const ENCRYPTION_SECRET = 'key-encryption-for-tests-0123456789-secret';
export const SHARED_SECRET = 'shared-for-tests-0123456789-0123456789-secret';

const running = new Set();
/** For a file whose tests each start their own, which together would take all of Postgres's connections. */
export const stopServices = () => Promise.all([...running].map((service) => service.stop()));

/** The whole application on a loopback port and a real database. Only the clock is replaced. */
export async function startService(realms, env = {}) {
  const databaseUrl = env.DATABASE_URL ?? (await emptyDatabase());
  const variables = {
    PORT: '0',
    DATABASE_URL: databaseUrl,
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
    ADMIN_TOKENS: ADMIN_TOKEN,
    SERVICE_TOKENS: SERVICE_TOKEN,
    CONFIG_FILE: realms ? tempFile('realms.json', JSON.stringify({ realms })) : undefined,
    ...env,
  };
  const configuration = await readConfiguration(variables);
  const logs = [];
  const logger = createLogger('info', { write: (line) => logs.push(JSON.parse(line)) });
  await migrate(databaseUrl);
  const module = await Test.createTestingModule({
    imports: [AppModule.within({ settings: configuration.settings, postgresUrl: databaseUrl, logger })],
    providers: env.DATABASE_URL || env.KEYS_FILE ? [] : [ReadyMadeKeys],
  })
    .overrideProvider(Clock)
    .useValue(clock)
    .compile();
  const app = module.createNestApplication(createHttpAdapter(logger), {
    bodyParser: false,
    logger: nestLogger(logger),
  });
  await start(app, configuration, logger);

  const service = {
    app,
    logs,
    databaseUrl,
    ...clientOf(await app.getUrl(), logs),
    sql: (text, values = undefined) => sql(databaseUrl, text, values),
    /** Another instance on the same database. */
    sibling: (otherRealms = realms, otherEnv = {}) =>
      startService(otherRealms, { ...env, DATABASE_URL: databaseUrl, ...otherEnv }),

    /** Whatever a test did, nothing may have failed unexpectedly, and no secret or JWT may have been logged. */
    async stop() {
      running.delete(service);
      await app.close();
      expect(logs.filter((line) => line.err)).toEqual([]);
      expect(JSON.stringify(logs)).not.toMatch(/eyJ|0123456789-secret|consent-[\w-]{43}/);
    },
  };
  running.add(service);
  atFileEnd(stopServices);
  return service;
}

/** Calls a running service. Each response comes with the lines that it logged. An earlier release has another contract. */
export function clientOf(url, logs = [], { isEarlierRelease = false } = {}) {
  const service = {
    url,
    async fetch(path, init = {}) {
      const response = await fetch(service.url + path, { redirect: 'manual', ...init });
      const text = await response.text();
      const json =
        text && /json/.test(response.headers.get('content-type') ?? '') ? JSON.parse(text) : undefined;
      const { status, headers } = response;
      if (!isEarlierRelease)
        expect(breachesOf(init.method ?? 'GET', path, { status, headers, json })).toEqual([]);
      return {
        status,
        headers,
        text,
        json,
        logs: logs.filter((line) => line.request_id === headers.get('x-request-id')),
      };
    },

    /** Calls `/v1/realms` + path. */
    api: (method, path, body = undefined, token = SERVICE_TOKEN) =>
      service.fetch(`/v1/realms${path}`, {
        method,
        headers: {
          authorization: `Bearer ${token}`,
          ...(body !== undefined && { 'content-type': 'application/json' }),
        },
        body: typeof body === 'string' ? body : JSON.stringify(body),
      }),
    admin: (method, path, body = undefined) => service.api(method, path, body, ADMIN_TOKEN),
  };
  return service;
}

/** Asserts the rule that refused: in the body on `/v1`, and in the log alone on a public route. */
export function expectRefusal(response, rule, detail = /./) {
  const onServiceRoute = response.json?.allowed === false;
  const refusal = onServiceRoute ? response.json : response.logs.find((line) => line.rule);
  expect(refusal ?? response.json ?? response.status).toMatchObject({
    rule,
    detail: expect.stringMatching(detail),
  });
  if (onServiceRoute) expect(response.status).toBe(200);
  else expect(response.text).not.toContain(rule);
  appendFileSync(inject('triggeredRules'), `${rule}\n`);
}
