import { chownSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, describe, expect, inject, it, vi } from 'vitest';
import { readConfiguration } from '../../../src/cli/configuration.js';
import { startEmbeddedPostgres } from '../../../src/platform/database/embedded/embedded-postgres.js';
import { consentry } from '../../support/command.js';
import { sql } from '../../support/database.js';
import { tempFile, tempFolder } from '../../support/files.js';
import { tlsIdentity } from '../../support/tls-identity.js';

const [right, wrong, ours] = [tlsIdentity('localhost'), tlsIdentity('localhost'), tlsIdentity('consentry')];
const folder = tempFolder();
const server = await startEmbeddedPostgres(folder);
afterAll(() => server.stop());
const cluster = join(folder, 'postgres');
const { uid, gid } = statSync(cluster);
for (const [name, pem] of Object.entries({
  'server.crt': right.cert,
  'server.key': right.key,
  'clients.crt': ours.cert,
})) {
  writeFileSync(join(cluster, name), pem, { mode: 0o600 });
  chownSync(join(cluster, name), uid, gid);
}
for (const text of [
  `ALTER SYSTEM SET ssl_ca_file = 'clients.crt'`,
  'ALTER SYSTEM SET ssl = on',
  'SELECT pg_reload_conf()',
])
  await sql(server.url, text);
await vi.waitFor(() => sql(`${server.url}?sslmode=no-verify`, 'SELECT'), 10_000);

const SECURE = server.url.replace('127.0.0.1', 'localhost');
const PLAIN = inject('postgresUrl');
const KEY_ENCRYPTION_SECRET = 'k'.repeat(32);
const envFile = (variables) =>
  tempFile(
    '.env',
    Object.entries(variables)
      .map(([name, value]) => `${name}=${value}\n`)
      .join(''),
  );
const urlFrom = async (environment, file = {}) =>
  (await readConfiguration({ KEY_ENCRYPTION_SECRET, ...environment }, envFile(file))).settings.DATABASE_URL;

const SESSION = `SELECT ssl, client_dn, current_database(), current_setting('application_name') AS name,
  current_setting('work_mem') AS work_mem FROM pg_stat_ssl WHERE pid = pg_backend_pid()`;

describe.each([
  ['.env', (DATABASE_URL, variables) => urlFrom({ DATABASE_URL }, variables)],
  ['the environment', (DATABASE_URL, variables) => urlFrom({ DATABASE_URL, ...variables })],
])("Postgres's variables in %s", (_, urlOf) => {
  const session = async (url, variables) => (await sql(await urlOf(url, variables), SESSION))[0];
  const VERIFY = { PGSSLMODE: 'verify-full', PGSSLROOTCERT: right.file };

  it('accept the right certificate under verify-full', async () => {
    expect(await session(SECURE, VERIFY)).toMatchObject({ ssl: true });
    expect(await session(SECURE, { ...VERIFY, PGSSLMODE: 'Verify-Full' })).toMatchObject({ ssl: true });
    expect(await session(`${SECURE}?sslmode=verify-full`, { PGSSLROOTCERT: right.file })).toMatchObject({
      ssl: true,
    });
  });

  it.each([
    ['another authority', SECURE, { ...VERIFY, PGSSLROOTCERT: wrong.file }, /self.signed/],
    ['an unknown authority', SECURE, { PGSSLROOTCERT: 'system' }, /self.signed/],
    ['an unknown authority, by the URL', `${SECURE}?sslrootcert=system`, {}, /self.signed/],
    ['another name', server.url, VERIFY, /does not match/],
    ['a server without TLS', PLAIN, { PGSSLMODE: 'verify-full' }, /does not support SSL/],
    ['a server without TLS under PGREQUIRESSL', PLAIN, { PGREQUIRESSL: '1' }, /does not support SSL/],
    ['a mode that does not exist', SECURE, { PGSSLMODE: 'verify_full' }, /PGSSLMODE must be one of/],
    ['a missing file', SECURE, { PGSSLROOTCERT: 'nowhere.pem' }, /PGSSLROOTCERT must name a file/],
    ['a revocation list', SECURE, { PGSSLCRL: right.file }, /PGSSLCRL cannot be applied/],
    ['channel binding', SECURE, { PGCHANNELBINDING: 'require' }, /PGCHANNELBINDING cannot be applied/],
  ])('refuse %s', (_, url, variables, cause) => expect(session(url, variables)).rejects.toThrow(cause));

  it.each([
    ['sslmode=disable', 'verify-full'],
    ['ssl=0', 'require'],
    ['sslmode=no-verify', 'verify-full'],
    ['ssl=no-verify', 'verify-ca'],
    ['uselibpqcompat=true&sslmode=require', 'verify-full'],
    ['sslmode=verify-full', 'disable'],
    ['ssl=true', 'no-verify'],
  ])('verify the server when the URL has %s and PGSSLMODE is %s', (query, PGSSLMODE) =>
    expect(session(`${SECURE}?${query}`, { PGSSLMODE })).rejects.toThrow(/self.signed/),
  );

  it('present a client certificate', async () => {
    const variables = { ...VERIFY, PGSSLCERT: ours.file, PGSSLKEY: tempFile('key.pem', ours.key) };
    expect((await session(SECURE, variables)).client_dn).toMatch(/CN=/);
  });

  it('leave TLS off when it is disabled', async () => {
    expect(await session(PLAIN, { PGSSLMODE: 'disable', PGSSLROOTCERT: 'nowhere.pem' })).toMatchObject({
      ssl: false,
    });
  });

  it('fill in what the URL leaves out, and no more', async () => {
    const { hostname, port, username, password } = new URL(server.url);
    const variables = {
      PGHOST: hostname,
      PGPORT: port,
      PGUSER: username,
      PGPASSWORD_FILE: tempFile('password', `${password}\n`),
      PGDATABASE: 'template1',
      PGAPPNAME: 'mine',
      PGOPTIONS: '-c work_mem=7MB',
    };
    expect(await session('postgres://', variables)).toMatchObject({
      current_database: 'template1',
      name: 'mine',
      work_mem: '7MB',
    });
    expect(await session(PLAIN, variables)).toMatchObject({ current_database: 'postgres' });
  });

  it.each([
    ['postgres://u:100%@db/d', { host: 'db', password: '100%' }],
    ['postgres://u:a b@db/d#note', { password: 'a b', database: 'd' }],
    ['postgres://u@/d?host=/run/pg', { host: '/run/pg', password: 'a/b c&%', ssl: false }],
  ])('keep the meaning of %s', async (url, expected) => {
    const client = new pg.Client(await urlOf(url, { PGPASSWORD: 'a/b c&%', PGSSLMODE: 'require' }));
    expect({ ...client, password: client.password }).toMatchObject(expected);
  });
});

it.each(['PGSERVICE', 'PGHOSTADDR', 'PGCONNECT_TIMEOUT', 'PGPASSFILE'])(
  'refuses %s in .env, and lets it be in the environment',
  async (name) => {
    const DATABASE_URL = 'postgres://u@db/d';
    await expect(urlFrom({ DATABASE_URL }, { [name]: '5' })).rejects.toThrow(name);
    expect(await urlFrom({ DATABASE_URL, [name]: '5' })).toBe(DATABASE_URL);
  },
);

describe('a part of DATABASE_URL that the driver ignores', () => {
  const read = (rest) =>
    readConfiguration({ KEY_ENCRYPTION_SECRET, DATABASE_URL: `postgres://u:hunter@db/d${rest}` });

  it.each([
    ['?schema=consent&pgbouncer=true', ['the parameter schema', 'the parameter pgbouncer']],
    ['?connect_timeout=5', ['the parameter connect_timeout']],
    ['?channel_binding=prefer', ['the parameter channel_binding']],
    ['?sslMode=disable', ['the parameter sslMode']],
    ['?sslmode=verify-full&sslaccept=strict', ['the parameter sslaccept']],
    ['?host=/run/postgresql&tls=true', ['the parameter tls']],
    ['?port=1&port=2', ['an earlier value of port']],
    ['?password=a&hunter', ['a parameter']],
    ['#hunter', ['what follows #']],
    ['?sslmode=no-verify&application_name=a&options=-c%20search_path%3Dconsent', []],
  ])('is named in a warning: %s', async (rest, parts) => {
    expect((await read(rest)).warnings).toEqual(parts.map((part) => `DATABASE_URL: ${part} is not used`));
  });

  it.each([
    ['statement_timeout', '30s', '30000'],
    ['lock_timeout', '1.5min', '90000'],
    ['query_timeout', '30s', '30000'],
    ['idle_in_transaction_session_timeout', '250', '250'],
    ['query_timeout', '1m', null],
  ])('is never the unit of %s=%s', async (name, written, ms) => {
    const { settings, warnings } = await read(`?${name}=${written}`);
    expect(new URL(settings.DATABASE_URL).searchParams.get(name)).toBe(ms);
    expect(warnings).toEqual(ms ? [] : [expect.stringContaining(`${name} is not used`)]);
  });

  it.each([
    ['?lock_timeout=5s?sslmode=require', 'what follows ? or ; in lock_timeout cannot be applied'],
    ['?sslMode=require', 'the parameter sslMode cannot be applied'],
    ['?ssl-mode=REQUIRED', 'the parameter ssl-mode cannot be applied'],
    ['?tls=true', 'the parameter tls cannot be applied'],
    ['?sslmode=verify-full&channel_binding=require', 'the parameter channel_binding cannot be applied'],
    ['?sslmode=verify-full&sslcrl=list.pem', 'the parameter sslcrl cannot be applied'],
    ['?sslmode=verify-full&sslca=ca.pem', 'the parameter sslca cannot be applied'],
    ['?sslmode=no-verify&sslaccept=strict', 'the parameter sslaccept cannot be applied'],
    ['?require_auth=scram-sha-256', 'the parameter require_auth cannot be applied'],
    ['?schema=a?sslmode=require', 'the parameter schema cannot be applied'],
    ['?application_name=a;sslmode=require', 'what follows ? or ; in application_name cannot be applied'],
    ['?sslmode=verify-full&sslmode=disable', 'an earlier value of sslmode cannot be applied'],
    ['?ssl=true&sslmode=disable', 'ssl, beside sslmode=disable, cannot be applied'],
    ['#?sslmode=require', 'what follows # cannot be applied'],
    ['?ssl=false', 'ssl must be true, 1, 0 or no-verify'],
    ['?sslrootcert=nowhere.pem', 'must name files that can be read'],
  ])('stops the start: %s', async (rest, cause) => {
    const { faults } = await read(rest).catch((error) => error);
    expect(faults).toEqual([expect.stringContaining(cause)]);
    expect(faults[0]).not.toContain('hunter');
  });
});

describe('a command', () => {
  async function migrate(environment, file) {
    const command = consentry(['migrate'], {
      KEY_ENCRYPTION_SECRET,
      ...environment,
      ENV_FILE: envFile(file),
    });
    await command.exited;
    return command.stdout + command.stderr;
  }

  it('names a parameter that is not used, and goes on', async () => {
    const output = await migrate({ DATABASE_URL: `${server.url}?schema=consent` }, {});
    expect(output).toMatch(/up to date[^]*the parameter schema is not used/);
  });

  it('ends at once without a password, though Postgres keeps the connection open for one', async () => {
    await sql(server.url, `ALTER SYSTEM SET authentication_timeout = '10min'`);
    await sql(server.url, 'SELECT pg_reload_conf()');
    const DATABASE_URL = Object.assign(new URL(server.url), { password: '' }).href;
    for (const name of ['serve', 'migrate']) {
      const command = consentry([name], { KEY_ENCRYPTION_SECRET, DATABASE_URL, PORT: '0' });
      expect([await command.exited, command.stderr]).toEqual([
        1,
        expect.stringContaining('it asks for a password'),
      ]);
    }
  });

  it('does not connect in plain text with PGSSLMODE=verify-full in .env', async () => {
    expect(await migrate({ DATABASE_URL: PLAIN }, { PGSSLMODE: 'verify-full' })).toMatch(
      /does not support SSL/,
    );
  });

  it('trusts NODE_EXTRA_CA_CERTS from .env, unless PGSSLROOTCERT names the authority', async () => {
    const [environment, file] = [
      { DATABASE_URL: `${SECURE}?sslmode=verify-full` },
      { NODE_EXTRA_CA_CERTS: right.file },
    ];
    expect(await migrate(environment, file)).toMatch(/up to date/);
    expect(await migrate(environment, { ...file, PGSSLROOTCERT: wrong.file })).toMatch(/self.signed/);
  });

  it('runs the embedded Postgres whatever the variables say', async () => {
    const environment = {
      PGSSLMODE: 'verify-full',
      PGSSLNEGOTIATION: 'direct',
      PGOPTIONS: '-c default_transaction_read_only=on',
      PGREPLICATION: 'true',
      PGPORT: '1',
    };
    expect(await migrate(environment, { PGSSLCRL: 'nowhere.pem' })).toMatch(/up to date/);
  });
});
