import { expect, it } from 'vitest';
import { authorizationsAt, clientNamed, newSession, REQUEST } from '../../support/authorizations.js';
import { assertionOf, withKeys } from '../../support/clients.js';
import { consentAt } from '../../support/consent.js';
import { holding, lockWaiters, untilLockWait } from '../../support/database.js';
import { keyPair } from '../../support/keys.js';
import { startPing } from '../../support/ping.js';
import { startService } from '../../support/service.js';

const [ping, key] = [await startPing(), keyPair()];
const service = await startService(
  [ping.realm('alpha', {}, { clients: [clientNamed('app', withKeys('app', [key]))] })],
  { DATABASE_POOL_SIZE: '4' },
);
const [alpha, authorizations] = [consentAt(service, ping, 'alpha'), authorizationsAt(service, 'alpha')];
const times = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)));
const signed = () => assertionOf('app', key, { aud: ping.issuer });
const authenticate = async (params) => service.api('POST', '/alpha/client-authentication', { params });

/** Each prepares a call whose row can then be locked. All but the last two share batches with other callers. */
const CALLS = {
  prompts: async () => {
    const page = await alpha.ask();
    return page.reload;
  },
  'prompts, to decide': async () => (await alpha.ask()).submit,
  saved_consents: async () => (await alpha.ask({ username: (await alpha.save()).username })).submit,
  used_assertions: async () => {
    const params = await signed();
    await authenticate(params);
    return () => authenticate(params);
  },
  authorizations: async () => {
    const session = newSession();
    const { json } = await authorizations.start({}, session);
    return () => authorizations.allow(json, session);
  },
  'saved_consents, to revoke': async () => {
    const { username } = await alpha.save();
    return () => service.api('DELETE', `/alpha/consents?subject=${username}`);
  },
};

it.each(Object.keys(CALLS))(
  'callers behind a locked row of %s hold up nobody else, and go on once it is free',
  async (name) => {
    const table = name.split(',')[0];
    const blocked = await CALLS[name]();
    const column = table === 'used_assertions' ? 'keep_until' : 'realm_id';
    const lock = await holding(service.databaseUrl, `UPDATE ${table} SET ${column} = ${column}`);
    const free = await times(6, CALLS[name]);

    // More of them than the pool has connections.
    let finished = 0;
    const waiting = times(8, () => blocked().finally(() => finished++));
    const others = await Promise.all(free.map((call) => call()));
    expect([others.filter(({ status }) => status >= 300), finished]).toEqual([[], 0]);

    await lock.release();
    expect((await waiting).filter(({ status }) => status >= 300)).toEqual([]);
  },
);

it.each([
  ['revocations for its client', () => '/alpha/consents?client_id=myClient'],
  ['erasures of its person', (subject) => `/alpha/subjects/${subject}`],
])('%s that meet a locked row hold up nobody else', async (_, pathFor) => {
  const [other, locked] = [await alpha.save(), await alpha.save()];
  const lock = await holding(
    service.databaseUrl,
    'SELECT FROM saved_consents WHERE subject = $1 FOR UPDATE',
    [locked.username],
  );
  const waiting = times(5, () => service.admin('DELETE', pathFor(locked.username)));
  await untilLockWait(service.databaseUrl);

  expect((await alpha.save({ username: other.username })).decision).toBe(true);
  await lock.release();
  expect((await waiting).map(({ status }) => status)).toEqual(Array(5).fill(204));
});

it('answers 503 to the caller whose row stays locked', async () => {
  const revoke = await CALLS['saved_consents, to revoke']();
  await holding(service.databaseUrl, 'SELECT FROM saved_consents FOR UPDATE');
  const { status, headers, json } = await revoke();
  expect([status, headers.get('retry-after'), json.code]).toEqual([503, '5', 'database_busy']);
});

it('fails the caller whose row Postgres refuses, and not those in the same batch', async () => {
  await service.sql(`ALTER TABLE pushed_requests ADD CHECK (params ->> 'state' <> 'refused')`);
  const forms = await times(20, async (index) => ({
    ...REQUEST,
    ...(await signed()),
    state: index === 7 ? 'refused' : 'fine',
  }));
  const answers = await Promise.all(forms.map((form) => authorizations.push(form)));
  expect(answers.map(({ status }) => status)).toEqual(forms.map((_, index) => (index === 7 ? 500 : 201)));
  // The one expected error, which would otherwise fail the check of the log.
  service.logs.splice(
    service.logs.findIndex(({ err }) => err),
    1,
  );
});

it('ends a statement in Postgres when it times out, and serves again afterwards', async () => {
  const lock = await holding(service.databaseUrl, 'LOCK saved_consents');
  const listing = service.api('GET', '/alpha/consents');
  await untilLockWait(service.databaseUrl);
  expect((await listing).json.code).toBe('database_unavailable');
  expect(await lockWaiters(service.databaseUrl)).toBe(0);
  await lock.release();
  expect((await service.api('GET', '/alpha/consents')).status).toBe(200);
});
