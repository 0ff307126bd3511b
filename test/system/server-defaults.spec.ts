import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, it } from 'vitest';
import { migrate } from '../../src/platform/database/schema.js';
import { Sweeper } from '../../src/platform/database/sweeper.js';
import { clientNamed } from '../support/authorizations.js';
import { assertionOf, withKeys } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { consentry } from '../support/command.js';
import { consentAt } from '../support/consent.js';
import { emptyDatabase, sql } from '../support/database.js';
import { keyPair } from '../support/keys.js';
import { logIn } from '../support/logins.js';
import { startPing } from '../support/ping.js';
import { ENCRYPTION_SECRET, startService, stopServices } from '../support/service.js';

afterEach(stopServices);

const [ping, key] = [await startPing(), keyPair()];
const realms = [
  ping.realm(
    'alpha',
    { saved_by: 'service', saved_lifetime_seconds: 600 },
    { clients: [clientNamed('app', withKeys('app', [key]))] },
  ),
];
const nameOf = (url) => new URL(url).pathname.slice(1);

async function migratedWith(...settings) {
  const url = await emptyDatabase();
  await migrate(url);
  for (const setting of settings) await sql(url, `ALTER DATABASE ${nameOf(url)} SET ${setting}`);
  return url;
}

async function run(command, DATABASE_URL) {
  const running = consentry([command], {
    DATABASE_URL,
    PORT: '0',
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
    AS_ISSUER: ping.issuer,
    AS_JWKS_URI: `${ping.issuer}/jwk_uri`,
  });
  return [await running.exited, running.stdout + running.stderr];
}

it('works whatever the defaults for dates, bytes, isolation and timeouts', async () => {
  const service = await startService(realms, {
    DATABASE_URL: await migratedWith(
      `DateStyle = 'SQL, DMY'`,
      `TimeZone = 'Asia/Kathmandu'`,
      'bytea_output = escape',
      'standard_conforming_strings = off',
      'default_transaction_isolation = serializable',
      `lock_timeout = '1ms'`,
    ),
  });
  await logIn(service, ping, key, 'someone');
  const alpha = consentAt(service, ping, 'alpha');
  // All are opened first, since a page that is opened after a save would be skipped.
  const pages = await Promise.all(Array.from({ length: 20 }, () => alpha.ask({ username: 'busy' })));
  const answers = await Promise.all(
    pages.map(async (page) => alpha.answerOf(await page.submit({ save_consent: 'on' }))),
  );
  expect(answers.filter(({ decision }) => decision)).toHaveLength(20);

  const params = await assertionOf('app', key, { aud: ping.issuer });
  const uses = await Promise.all(
    [1, 2, 3].map(() => service.api('POST', '/alpha/client-authentication', { params })),
  );
  expect(uses.map(({ json }) => json.allowed).sort()).toEqual([false, false, true]);

  const isCovered = async () =>
    (
      await service.api('POST', '/alpha/consents/check', {
        subject: 'busy',
        client_id: 'myClient',
        scopes: ['read'],
      })
    ).json.covered;
  expect(await isCovered()).toBe(true);
  clock.advance(601);
  expect(await isCovered()).toBe(false);
});

it.each([
  ['default_transaction_read_only = on', /read-only/],
  ['array_nulls = off', /array_nulls is off/],
])('does not start with %s, and doctor says why', async (setting, cause) => {
  const DATABASE_URL = await migratedWith(setting);
  await expect(startService(realms, { DATABASE_URL })).rejects.toThrow(cause);
  expect(await run('doctor', DATABASE_URL)).toEqual([
    1,
    expect.stringMatching(new RegExp(`FAIL .*${cause.source}`)),
  ]);
});

it('warns at start of commits that can be lost', async () => {
  const { logs } = await startService(realms, {
    DATABASE_URL: await migratedWith('synchronous_commit = off'),
  });
  expect(logs).toContainEqual(
    expect.objectContaining({ level: 'warn', msg: expect.stringContaining('synchronous_commit is off') }),
  );
});

it('migrates into no second schema that would hide the first', async () => {
  const url = await migratedWith('search_path = own, public');
  await sql(url, 'CREATE SCHEMA own; DELETE FROM migrations WHERE id = (SELECT max(id) FROM migrations)');
  await expect(migrate(url)).rejects.toThrow('in the schema public, but search_path begins with own');
  expect(await sql(url, `SELECT FROM pg_tables WHERE schemaname = 'own'`)).toEqual([]);
});

const encodedAs = (encoding) => emptyDatabase(`ENCODING '${encoding}' LOCALE 'C' TEMPLATE template0`);

it.each(['LATIN1', 'WIN1252', 'EUC_JP'])('does not start on a database in %s', async (encoding) => {
  await expect(startService(realms, { DATABASE_URL: await encodedAs(encoding) })).rejects.toThrow(
    "the database's encoding is not UTF8",
  );
});

it.each(['migrate', 'serve'])('has %s refuse the encoding of a fresh database first', async (name) => {
  const DATABASE_URL = await encodedAs('LATIN1');
  const command = consentry([name], { DATABASE_URL, KEY_ENCRYPTION_SECRET: 'k'.repeat(32), PORT: '0' });
  expect([await command.exited, command.stderr]).toEqual([
    1,
    expect.stringContaining('encoding is not UTF8'),
  ]);
  expect(await sql(DATABASE_URL, `SELECT FROM pg_tables WHERE schemaname = 'public'`)).toEqual([]);
});

it('warns of SQL_ASCII, which holds a name in any script', async () => {
  const service = await startService([ping.realm('alpha')], { DATABASE_URL: await encodedAs('SQL_ASCII') });
  expect(service.logs).toContainEqual(
    expect.objectContaining({ level: 'warn', msg: expect.stringContaining('SQL_ASCII') }),
  );
  expect((await consentAt(service, ping, 'alpha').save({ username: '渡辺' })).decision).toBe(true);
  expect((await service.api('GET', '/alpha/consents?subject=渡辺')).json.items).toMatchObject([
    { subject: '渡辺' },
  ]);
});

describe('a role that does not own the tables', () => {
  /** With the grants that docs/operations.md gives. */
  async function granted() {
    const owner = await migratedWith();
    const role = `role_${randomBytes(6).toString('hex')}`;
    await sql(
      owner,
      `CREATE ROLE ${role} LOGIN PASSWORD 'password'; REVOKE ALL ON SCHEMA public FROM PUBLIC`,
    );
    const [grants] = /^GRANT USAGE ON SCHEMA[^`]+/m.exec(readFileSync('docs/operations.md', 'utf8'));
    await sql(owner, grants.replaceAll('consentry', role));
    const url = Object.assign(new URL(owner), { username: role, password: 'password' }).href;
    return { url, role, owner, revoke: (what) => sql(owner, `REVOKE ${what} FROM ${role}`) };
  }

  it('can do everything with the documented grants', async () => {
    const { url } = await granted();
    const service = await startService(null, { DATABASE_URL: url });
    await service.admin('PUT', '/alpha', realms[0]);
    await logIn(service, ping, key, 'someone');
    for (const path of ['/alpha/subjects/someone', '/alpha/clients/app', '/alpha'])
      expect((await service.admin('DELETE', path)).status).toBe(204);
    expect(await run('doctor', url)).toEqual([0, expect.stringContaining('A write is committed')]);
  });

  it.each([
    'USAGE ON SCHEMA public',
    'SELECT ON migrations',
    'INSERT ON saved_consents',
    'USAGE ON document_revisions',
  ])('is told the grant, and nothing of migrations, when it lacks %s', async (what) => {
    const { url, role, revoke } = await granted();
    await revoke(what);
    for (const [code, output] of await Promise.all([run('serve', url), run('doctor', url)])) {
      expect([code, output]).toEqual([1, expect.stringContaining(`GRANT ${what} TO ${role}`)]);
      expect(output).not.toContain('pending');
    }
  });

  it.each([
    ['saved_consents', /row security applies to saved_consents/],
    ['migrations', /row security hides the rows of migrations/],
  ])('does not start when row security hides %s', async (table, cause) => {
    const { url, owner } = await granted();
    await sql(owner, `ALTER TABLE ${table} ENABLE ROW LEVEL SECURITY`);
    for (const answer of await Promise.all([run('serve', url), run('doctor', url)]))
      expect(answer).toEqual([1, expect.stringMatching(cause)]);
  });

  it('is warned of a connection limit below its pool', async () => {
    const { url, owner, role } = await granted();
    await sql(owner, `ALTER ROLE ${role} CONNECTION LIMIT 8`);
    expect((await startService(realms, { DATABASE_URL: url, DATABASE_POOL_SIZE: '8' })).logs).toContainEqual(
      expect.objectContaining({
        level: 'warn',
        msg: expect.stringContaining('allows 8 connections, and one instance needs 9'),
      }),
    );
  });

  it('has the other sweeps go on when one fails, and counts it', async () => {
    const { url, revoke } = await granted();
    await startService(realms, { DATABASE_URL: url });
    await revoke('DELETE ON prompts');
    const service = await startService(realms, { DATABASE_URL: url });
    expect(service.logs).toContainEqual(
      expect.objectContaining({
        level: 'warn',
        msg: expect.stringContaining('GRANT DELETE ON prompts'),
      }),
    );
    await logIn(service, ping, key, 'someone');
    clock.advance(3 * 86_400);
    await service.app.get(Sweeper).sweep();

    for (const table of ['saved_consents', 'used_assertions', 'pushed_requests', 'recent_revocations'])
      expect(await service.sql(`SELECT FROM ${table}`)).toEqual([]);
    expect(
      (await service.fetch('/metrics')).text.match(/^consentry_sweep_failures_total.* [1-9].*/gm),
    ).toEqual(['consentry_sweep_failures_total{sweep="prompts"} 1']);
    expect(service.logs).toContainEqual(
      expect.objectContaining({
        sweep: 'prompts',
        cause: expect.stringContaining('permission denied'),
      }),
    );
  });
});
