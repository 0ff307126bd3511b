import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { consentry } from '../support/command.js';
import { consentAt } from '../support/consent.js';
import { emptyDatabase, sql } from '../support/database.js';
import { tempFile, tempFolder } from '../support/files.js';
import { serve } from '../support/loopback-server.js';
import { startPing } from '../support/ping.js';
import { clientOf, ENCRYPTION_SECRET, SERVICE_TOKEN } from '../support/service.js';

const ping = await startPing();
const SHORTCUT = {
  PORT: '0',
  AS_ISSUER: ping.issuer,
  AS_JWKS_URI: `${ping.issuer}/consent_agents/jwk_uri`,
  SERVICE_TOKENS: SERVICE_TOKEN,
};

describe('serve, with the embedded Postgres', () => {
  const cwd = tempFolder();
  const pidFile = join(cwd, '.data/postgres/postmaster.pid');
  const postgresRuns = () => statSync(pidFile, { throwIfNoEntry: false }) !== undefined;
  let keys;
  let saved = 0;

  /** Starts it, checks that all earlier data is there, and saves one more consent. */
  async function start() {
    const command = consentry(['serve'], {}, { cwd });
    const service = clientOf(await command.ready());
    const realm = consentAt(service, ping, 'default');
    expect(await realm.jwks()).toEqual((keys ??= await realm.jwks()));
    expect((await realm.save()).decision).toBe(true);
    expect((await service.api('GET', '/default/consents')).json.items).toHaveLength(++saved);
    return command;
  }

  it('runs on two variables in .env, logs JSON, and stops Postgres with itself', async () => {
    writeFileSync(
      join(cwd, '.env'),
      Object.entries(SHORTCUT)
        .map((pair) => pair.join('='))
        .join('\n'),
    );
    const command = await start();
    const url = await command.ready();
    expect(readFileSync(pidFile, 'utf8').split('\n')[5]).toBe('127.0.0.1');
    expect(statSync(join(cwd, '.data/secrets.json')).mode & 0o077).toBe(0);

    expect([await command.stop(), command.stderr, postgresRuns()]).toEqual([0, '', false]);
    expect(
      command.stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toContainEqual(
      expect.objectContaining({
        agent_id: 'rcs',
        redirect_url: `${url}/realms/default/consent`,
        jwks_uri: `${url}/realms/default/jwks`,
      }),
    );
  });

  it('refuses a second service on the same folder, and leaves the first alone', async () => {
    const first = await start();
    const second = consentry(['serve'], {}, { cwd });
    expect([await second.exited, second.stderr]).toEqual([
      1,
      expect.stringMatching(/DATA_DIR: .*another Consentry is running/),
    ]);
    expect((await fetch(`${await first.ready()}/health/ready`)).status).toBe(200);
    await first.stop('SIGINT');
  });

  it('takes Postgres with it when killed, and starts again', async () => {
    await (await start()).stop('SIGKILL');
    await vi.waitUntil(() => !postgresRuns(), 20_000);
    await (await start()).stop();
  });

  it('starts again at once after it and Postgres were both killed', async () => {
    const command = await start();
    process.kill(parseInt(readFileSync(pidFile, 'utf8')), 'SIGKILL');
    await command.stop('SIGKILL');
    await (await start()).stop();
  });

  it('does not signal a process that has inherited the recorded id', async () => {
    writeFileSync(pidFile, `${process.pid}\n/\n0\n1\n`);
    expect(await (await start()).stop()).toBe(0);
  });

  it('makes no new secrets for an existing database', async () => {
    rmSync(join(cwd, '.data/secrets.json'));
    const command = consentry(['serve'], {}, { cwd });
    expect([await command.exited, command.stderr]).toEqual([
      1,
      expect.stringMatching(/secrets.json is missing/),
    ]);
  });
});

describe('serve, with DATABASE_URL', () => {
  const external = async () => ({
    ...SHORTCUT,
    DATABASE_URL: await emptyDatabase(),
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
  });

  it('waits for migrate, and then never loads the demo', async () => {
    const env = await external();
    const early = consentry(['serve'], env);
    expect([await early.exited, early.stderr]).toEqual([
      1,
      expect.stringContaining('run "consentry migrate"'),
    ]);
    expect(await sql(env.DATABASE_URL, `SELECT * FROM pg_tables WHERE schemaname = 'public'`)).toEqual([]);
    expect(await consentry(['migrate'], env).exited).toBe(0);

    const hook = tempFile(
      'hook.mjs',
      `export function load(url, context, next) {
      if (/\\/dist\\/src\\/.*demo/.test(url)) throw new Error('the demo was loaded');
      return next(url, context);
    }`,
    );
    const nodeArgs = [
      '--import',
      `data:text/javascript,import { register } from 'node:module'; register('file://${hook}')`,
    ];
    expect(await consentry(['serve'], env, { nodeArgs }).ready()).toMatch(/^http:/);
    const control = consentry(['demo'], {}, { nodeArgs });
    expect([await control.exited, control.stderr]).toEqual([
      1,
      expect.stringContaining('the demo was loaded'),
    ]);
  });

  it('says in one line what stops it', async () => {
    const env = { ...(await external()), MIGRATE_ON_START: 'true' };
    const first = consentry(['serve'], env);
    await first.ready();
    await first.stop();
    const failures = [
      [{ PORT: new URL(await serve(() => {})).port }, /HOST, PORT: cannot listen there: .*EADDRINUSE/],
      [{ KEY_ENCRYPTION_SECRET: 'x'.repeat(32) }, /KEY_ENCRYPTION_SECRET does not open/],
      [
        { DATABASE_URL: env.DATABASE_URL.replace(/:[^:]+@/, ':hunter2@') },
        /DATABASE_URL: cannot connect .*password authentication failed/,
      ],
    ];
    for (const [change, expected] of failures) {
      const command = consentry(['serve'], { ...env, ...change });
      expect([await command.exited, command.stderr.trim().split('\n')]).toEqual([
        1,
        ['consentry serve cannot go on:', expect.stringMatching(expected)],
      ]);
      expect(command.stdout + command.stderr).not.toContain('hunter2');
    }
  });
});

it('prints its usage for an unknown command', async () => {
  const command = consentry(['srve']);
  expect([await command.exited, command.stderr]).toEqual([
    2,
    expect.stringMatching(/srve.*serve.*migrate.*demo/s),
  ]);
});
