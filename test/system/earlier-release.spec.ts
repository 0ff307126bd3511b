import { execFile } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { authorizationsAt, clientNamed, grant_types, newSession } from '../support/authorizations.js';
import { basic } from '../support/clients.js';
import { consentry, runNode } from '../support/command.js';
import { connectionsAt } from '../support/connections.js';
import { consentAt } from '../support/consent.js';
import { emptyDatabase, sql } from '../support/database.js';
import { tempFolder } from '../support/files.js';
import { startPing } from '../support/ping.js';
import {
  ADMIN_TOKEN,
  clientOf,
  ENCRYPTION_SECRET,
  SERVICE_TOKEN,
  SHARED_SECRET,
} from '../support/service.js';
import { holdPage, submit } from '../upgrade/support/held-page.js';

// An operator is told to stop every instance of 0.2.0 before migrating. These tests forget one.

const RELEASE_COMMIT = '9a2853c';
/** 0.2.0 decides from its copy of a realm for two seconds after it last confirmed it. */
const UNTIL_STALE_MS = 3000;

const ping = await startPing();
const releaseFolder = tempFolder();
const release = (args, env) => runNode([join(releaseFolder, 'dist/src/main.js'), ...args], env, tempFolder());

beforeAll(async () => {
  const run = promisify(execFile);
  const archive = join(tempFolder(), 'release.tar');
  await run('git', ['archive', '--output', archive, RELEASE_COMMIT]);
  await run('tar', ['-xf', archive, '-C', releaseFolder]);
  symlinkSync(resolve('node_modules'), join(releaseFolder, 'node_modules'));
  await run(resolve('node_modules/.bin/nest'), ['build'], { cwd: releaseFolder });
}, 300_000);

const confidential = (id, rest = {}) =>
  clientNamed(id, { grant_types, client_secret: SHARED_SECRET, ...rest });

async function serveWith(program, env) {
  const command = program(['serve'], env);
  const service = clientOf(await command.ready(), [], { isEarlierRelease: program === release });
  return {
    ...service,
    command,
    page: consentAt(service, ping, 'alpha'),
    server: authorizationsAt(service, 'alpha'),
    connections: connectionsAt(service, 'alpha'),
    // Reading the feed also gives each event its place, which a sweep would otherwise do.
    events: async () => (await service.api('GET', '/alpha/consent-events')).json.items,
    token: (client_id, params, grant = undefined) =>
      service.api('POST', '/alpha/token-requests/evaluate', {
        params,
        authorization: basic(client_id, SHARED_SECRET),
        grant,
      }),
  };
}

/** The release on a database of its own, with one realm. */
async function startRelease() {
  const env = {
    PORT: '0',
    DATABASE_URL: await emptyDatabase(),
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
    ADMIN_TOKENS: ADMIN_TOKEN,
    SERVICE_TOKENS: SERVICE_TOKEN,
  };
  const old = await serveWith(release, { ...env, MIGRATE_ON_START: 'true' });
  const clients = [confidential('app'), confidential('implied', { implied_consent: true })];
  const put = await old.admin('PUT', '/alpha', ping.realm('alpha', { saved_by: 'service' }, { clients }));
  expect(put.status, put.text).toBe(201);
  return { env, old };
}

async function migrate(env) {
  const command = consentry(['migrate'], env);
  expect(await command.exited, command.stderr).toBe(0);
}

/** Every row of every table, as of one moment. */
const rowsIn = ({ DATABASE_URL }) =>
  sql(
    DATABASE_URL,
    `SELECT tablename, query_to_xml(format('SELECT t::text FROM %I t ORDER BY 1', tablename), false, true, '')::text AS rows
     FROM pg_tables WHERE schemaname = 'public' ORDER BY tablename`,
  );

const refresh = (at, grant) =>
  at.token(grant.client_id, { grant_type: 'refresh_token', refresh_token: 'r' }, grant);

async function saveConsent({ server }, subject, client_id = 'app') {
  const session = newSession({ subject });
  const { json: asked } = await server.start({ client_id }, session);
  return (await server.allow(asked, session, { save_consent: true })).json.grant;
}

describe('the logins at an instance of 0.2.0 that runs on after the migration', () => {
  let env, old, flows, events, before, atOnce;

  /** A saved consent, an implied one, an open page and an authorization at the consent step. */
  async function beginFlows(name) {
    const session = newSession({ subject: `${name}-asked` });
    const implied = newSession({ subject: `${name}-implied` });
    return {
      saved: await saveConsent(old, `${name}-saved`),
      implied: (await old.server.issued({ client_id: 'implied' }, implied)).grant,
      page: holdPage(await old.page.ask({ username: `${name}-page` })),
      asked: { ...(await old.server.start({}, session)).json, session },
      newRequest: await old.page.request({ username: `${name}-new` }),
      savedRequest: await old.page.request({
        username: `${name}-saved`,
        clientId: 'app',
        scopes: { read: null },
      }),
      newcomer: `${name}-newcomer`,
    };
  }

  /** Tries every way to a grant at the same time, and returns the names of those that worked. */
  async function waysThatWork(at, { saved, implied, page, asked, newRequest, savedRequest, newcomer }) {
    const issues = async (answer) => (await answer).json?.action === 'issue';
    const responds = async (answer) => (await answer).consentResponse !== undefined;
    const start = (client_id, subject) => at.server.start({ client_id }, newSession({ subject }));
    const ways = {
      "opening Ping's request": at.page.open(newRequest).then(({ asks }) => asks),
      "deciding Ping's request": responds(submit(at, page, 'allow')),
      "Ping's request by saved consent": responds(at.page.open(savedRequest)),
      'authorization by saved consent': issues(start('app', saved.subject)),
      'authorization by implied consent': issues(start('implied', implied.subject)),
      'first authorization by implied consent': issues(start('implied', newcomer)),
      'authorization by decision': issues(at.server.allow(asked, asked.session)),
    };
    const worked = await Promise.all(Object.values(ways));
    return Object.keys(ways).filter((_, index) => worked[index]);
  }

  async function tokensAllowed(at, { saved, implied }) {
    const answers = await Promise.all([
      refresh(at, saved),
      refresh(at, implied),
      at.token('app', { grant_type: 'client_credentials', scope: 'read' }),
    ]);
    return answers.map(({ json }) => json.allowed === true);
  }

  beforeAll(async () => {
    ({ env, old } = await startRelease());
    const control = await beginFlows('control');
    before = {
      ways: await waysThatWork(old, control),
      tokens: await tokensAllowed(old, control),
    };
    flows = await beginFlows('held');
    events = await old.events();
    await migrate(env);
    atOnce = await waysThatWork(old, flows);
    await sleep(UNTIL_STALE_MS);
  }, 120_000);

  it('all worked before it', () => {
    expect(before.ways).toHaveLength(7);
    expect(before.tokens).toEqual([true, true, true]);
  });

  it('get no grant at once, while its copy of the realm is fresh', () => {
    expect(atOnce).toEqual([]);
  });

  it('get no grant and no token later', async () => {
    expect(await waysThatWork(old, flows)).toEqual([]);
    expect(await tokensAllowed(old, flows)).toEqual([false, false, false]);
  });

  it.each(['false', 'true'])(
    'do not come back with a restart, with MIGRATE_ON_START=%s',
    async (MIGRATE_ON_START) => {
      const rows = await rowsIn(env);
      const command = release(['serve'], { ...env, MIGRATE_ON_START });
      const outcome = await command.ready().then(
        () => 'ready',
        () => command.exited,
      );
      await command.stop();
      expect(outcome).toBe(1);
      expect(await rowsIn(env)).toEqual(rows);
    },
  );

  it("are finished by today's build", async () => {
    const today = await serveWith(consentry, env);
    expect(await today.events()).toEqual(events);
    expect(await today.connections.list(flows.newcomer)).toEqual([]);
    expect(await waysThatWork(today, flows)).toEqual(before.ways);
    expect(await tokensAllowed(today, flows)).toEqual([true, true, true]);
  });
});

describe('the other work of an instance of 0.2.0 that runs on after the migration', () => {
  const TIMES = ['at-once', 'later'];
  const statusOf = async (at, path) => (await at.admin('GET', path)).status;
  const consentsOf = async (at, { subject }) =>
    (await at.api('GET', `/alpha/consents?subject=${subject}`)).json.items;

  async function expectWithdrawn(at, grant) {
    expect([await at.connections.list(grant.subject), await consentsOf(at, grant)]).toEqual([[], []]);
    expect((await at.events()).filter(({ client_id }) => client_id === grant.client_id)).toMatchObject([
      { type: 'grant' },
      { type: 'revocation' },
    ]);
  }

  /** Each call has a client and a person of its own, or a realm, named `id`. `expectDone` asks today's build. */
  const CALLS = {
    withdraw: {
      send: (at, id) => at.api('DELETE', `/alpha/connections?subject=${id}`),
      expectDone: expectWithdrawn,
    },
    forget: {
      send: (at, id) => at.api('DELETE', `/alpha/consents?subject=${id}`),
      async expectDone(at, grant) {
        expect(await consentsOf(at, grant)).toEqual([]);
        expect(await at.connections.list(grant.subject)).toMatchObject([{ remembered: false }]);
        expect(await at.connections.events(grant.subject)).toMatchObject([
          { type: 'grant' },
          { type: 'revocation' },
        ]);
      },
    },
    erase: {
      send: (at, id) => at.admin('DELETE', `/alpha/subjects/${id}`),
      async expectDone(at, grant) {
        await expectWithdrawn(at, grant);
        expect(await at.connections.events(grant.subject)).toEqual([]);
      },
    },
    'delete-client': {
      send: (at, id) => at.admin('DELETE', `/alpha/clients/${id}`),
      async expectDone(at, grant) {
        await expectWithdrawn(at, grant);
        expect(await statusOf(at, `/alpha/clients/${grant.client_id}`)).toBe(404);
      },
    },
    'put-client': {
      send: (at, id) => at.admin('PUT', `/alpha/clients/${id}`, confidential(id, { client_name: 'Renamed' })),
      async expectDone(at, grant) {
        expect((await at.admin('GET', `/alpha/clients/${grant.client_id}`)).json.client_name).toBe('Renamed');
        expect((await refresh(at, grant)).json.allowed).toBe(true);
      },
    },
    'put-realm': {
      send: (at, id) => at.admin('PUT', `/${id}`, ping.realm(id, { name: 'renamed' })),
      async expectDone(at, { subject: id }) {
        expect((await at.admin('GET', `/${id}`)).json.consent.name).toBe('renamed');
      },
    },
    'delete-realm': {
      send: (at, id) => at.admin('DELETE', `/${id}`),
      async expectDone(at, { subject: id }) {
        expect(await statusOf(at, `/${id}`)).toBe(404);
        await at.admin('PUT', `/${id}`, ping.realm(id));
        expect(await connectionsAt(at, id).list(id)).toEqual([]);
      },
    },
  };

  let env, old, logLength;
  const calls = TIMES.flatMap((time) =>
    Object.entries(CALLS).map(([name, call]) => ({ ...call, time, id: `${name}-${time}` })),
  );

  beforeAll(async () => {
    ({ env, old } = await startRelease());
    for (const call of calls) {
      const { id } = call;
      await old.admin('PUT', `/alpha/clients/${id}`, confidential(id));
      call.grant = await saveConsent(old, id, id);
      if (!id.includes('realm')) continue;
      await old.admin('PUT', `/${id}`, ping.realm(id));
      await consentAt(old, ping, id).decide({ username: id });
      await old.api('GET', `/${id}/consent-events`);
    }
    await old.events();
    await migrate(env);
    logLength = old.command.stdout.length;

    for (const time of TIMES) {
      if (time === 'later') await sleep(UNTIL_STALE_MS);
      for (const call of calls.filter((each) => each.time === time)) {
        call.rowsBefore = await rowsIn(env);
        call.status = (await call.send(old, call.id)).status;
        call.rowsAfter = await rowsIn(env);
      }
    }
  }, 120_000);

  it('changes no row in a sweep', async () => {
    // A call that did its work may have left events for a sweep to place.
    const withoutEvents = (tables) =>
      tables.filter(({ tablename }) => !tablename.startsWith('consent_event'));
    const comparable = calls.some(({ status }) => status < 300) ? withoutEvents : (tables) => tables;
    const rows = await rowsIn(env);
    // It sweeps every 30 s. This sweep comes after those of the tables, and its own table has gone.
    await vi.waitFor(
      () => expect(old.command.stdout.slice(logLength)).toContain('"sweep":"connection_adoptions"'),
      {
        timeout: 45_000,
      },
    );
    await old.command.stop();
    expect(comparable(await rowsIn(env))).toEqual(comparable(rows));
  });

  describe("as today's build finds it", () => {
    let today;
    beforeAll(async () => {
      today = await serveWith(consentry, env);
    });

    it.each(calls.map((call) => [call.id, call]))(
      '%s is done whole, or fails and changes no row',
      async (_, call) => {
        if (call.status < 300) return call.expectDone(today, call.grant);
        expect(call.status).toBeGreaterThanOrEqual(500);
        expect(call.rowsAfter).toEqual(call.rowsBefore);
        expect((await refresh(today, call.grant)).json.allowed).toBe(true);
      },
    );
  });
});
