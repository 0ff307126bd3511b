import pg from 'pg';
import { describe, expect, it, vi } from 'vitest';
import { assertionOf, withKeys } from '../../support/clients.js';
import { consentAt, scopes } from '../../support/consent.js';
import { holding } from '../../support/database.js';
import { keyPair } from '../../support/keys.js';
import { startPing } from '../../support/ping.js';
import { expectRefusal, startService } from '../../support/service.js';

const ping = await startPing();
const key = keyPair();
const service = await startService([
  ping.realm(
    'alpha',
    { saved_by: 'service' },
    { clients: [withKeys('app', [key], { scopes: ['read'], redirect_uris: ['https://app.example/'] })] },
  ),
]);
const alpha = consentAt(service, ping, 'alpha');
const times = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)));

/** The instance's own polling adds two a second, whatever the load. */
async function queriesOf100Calls(path, body) {
  const queries = vi.spyOn(pg.Client.prototype, 'query');
  const answers = [];
  while (answers.length < 100) answers.push(await service.api('POST', `/alpha/${path}`, body));
  const count = queries.mock.calls.length;
  queries.mockRestore();
  expect(answers.filter(({ status, json }) => status !== 200 || json.allowed === false)).toEqual([]);
  return count;
}

it('decides scopes and acr from memory, unlike saved consent', async () => {
  const request = { client_id: 'app', params: { scope: 'read' } };
  expect(await queriesOf100Calls('scopes/evaluate', request)).toBeLessThan(50);
  expect(await queriesOf100Calls('acr/evaluate', request)).toBeLessThan(50);
  const check = { subject: 'demo', client_id: 'app', scopes: ['read'] };
  expect(await queriesOf100Calls('consents/check', check)).toBeGreaterThanOrEqual(100);
});

it('gives each of many concurrent checks its own record', async () => {
  const saved = (index) => index % 3 > 0;
  const parties = (index) => ({ username: `user-${index}`, clientId: 'app', scopes: scopes('read') });
  await times(12, (index) => saved(index) && alpha.save(parties(index)));
  const answers = await times(12, (index) =>
    service.api('POST', '/alpha/consents/check', {
      subject: `user-${index}`,
      client_id: 'app',
      scopes: ['read'],
    }),
  );
  expect(answers.map(({ json }) => json.covered)).toEqual(answers.map((_, index) => saved(index)));
});

describe('writes that share a commit', () => {
  it('each get their own result', async () => {
    const assertions = await times(30, () => assertionOf('app', key, { aud: ping.issuer }));
    const use = (params) => service.api('POST', '/alpha/client-authentication', { params });
    const spent = (index) => index % 3 === 0;
    await Promise.all(assertions.filter((_, index) => spent(index)).map(use));

    const pairs = await times(30, (index) => times(2, () => use(assertions[index])));
    expect(pairs.map((pair) => pair.filter(({ json }) => json.allowed).length)).toEqual(
      assertions.map((_, index) => (spent(index) ? 0 : 1)),
    );
    for (const answer of pairs.flat().filter(({ json }) => !json.allowed))
      expectRefusal(answer, 'client_assertion.replayed');
  });

  const push = (credentials, state) =>
    service.fetch('/realms/alpha/par', {
      method: 'POST',
      body: new URLSearchParams({ ...credentials, response_type: 'code', scope: 'read', state }),
    });

  it('store the pushed request of each new assertion, and of no replayed one', async () => {
    const assertions = await times(30, () => assertionOf('app', key, { aud: ping.issuer }));
    await times(10, (index) =>
      service.api('POST', '/alpha/client-authentication', { params: assertions[3 * index] }),
    );
    const answers = await times(60, (index) => push(assertions[index % 30], `state-${index}`));

    const accepted = answers.flatMap(({ json }, index) =>
      json.request_uri ? `${json.request_uri.split(':').at(-1)} state-${index}` : [],
    );
    const stored = await service.sql(`SELECT id || ' ' || (params ->> 'state') AS text FROM pushed_requests`);
    expect(accepted).toHaveLength(20);
    expect(stored.map(({ text }) => text).sort()).toEqual(accepted.sort());
    for (const answer of answers.filter(({ status }) => status !== 201))
      expectRefusal(answer, 'client_assertion.replayed');
  });

  it('leave an assertion unspent if its pushed request could not be stored', async () => {
    const assertion = await assertionOf('app', key, { aud: ping.issuer });
    const lock = await holding(service.databaseUrl, 'LOCK pushed_requests');
    expect((await push(assertion, 'first')).status).toBe(503);
    await lock.release();
    expect((await push(assertion, 'again')).status).toBe(201);
  });

  it('are not held up by one whose row is locked', async () => {
    const blocked = await alpha.ask({ username: 'blocked' });
    const holder = new pg.Client(service.databaseUrl);
    await holder.connect();
    await holder.query('BEGIN; SELECT FROM prompts FOR UPDATE');
    const pages = await times(10, (index) => alpha.ask({ username: `free-${index}` }));

    const waiting = blocked.submit();
    const answers = await times(10, async (index) => alpha.answerOf(await pages[index].submit()));
    await holder.end();
    expect(answers.map(({ username }) => username)).toEqual(pages.map((_, index) => `free-${index}`));
    expect(await alpha.answerOf(await waiting)).toMatchObject({ username: 'blocked', decision: true });
  });
});
