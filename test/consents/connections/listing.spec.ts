import { expect, it } from 'vitest';
import { newSession } from '../../support/authorizations.js';
import { ACCESS, ACCOUNTS, PAYMENT, withAccounts } from '../../support/bank.js';
import { clock } from '../../support/clock.js';
import { connectionsAt } from '../../support/connections.js';
import { scopes } from '../../support/consent.js';
import { newSubject, startRealms } from '../../support/bank-realm.js';

const { service, bank, alpha, server, connections } = await startRealms();

it('lists a grant that was not remembered, with the time and the id of its event', async () => {
  const username = newSubject();
  await alpha.decide({ username, claims: { userinfo: { email: null } } }, { scope: ['openid', 'read'] });
  const [{ occurred_at, connection_id, grant_id }] = await connections.events(username);
  expect(await connections.list(username)).toEqual([
    {
      id: connection_id,
      grants: [expect.objectContaining({ id: grant_id })],
      client_id: 'myClient',
      client_name: 'My Client',
      scopes: ['openid', 'read'],
      claims: [{ name: 'email' }],
      authorization_details: [],
      remembered: false,
      first_granted_at: occurred_at,
      last_granted_at: occurred_at,
    },
  ]);
});

it('has nothing for a denial, for another person, or in another realm', async () => {
  const [username, granting] = [newSubject(), newSubject()];
  await alpha.decide({ username }, { decision: 'deny' });
  await alpha.decide({ username: granting });
  expect(await connections.list(username)).toEqual([]);
  expect(await connectionsAt(service, 'beta').list(granting)).toEqual([]);
});

it('adds later grants to the first, and keeps what a later denial refused, since its tokens live on', async () => {
  const username = newSubject();
  await alpha.decide({ username, scopes: scopes('openid', 'read') });
  clock.advance(60);
  await alpha.save({ username, scopes: scopes('write', 'openid'), client_name: 'Renamed' });
  await alpha.decide({ username, scopes: scopes('read') }, { decision: 'deny' });
  const [first, second] = await connections.events(username);
  expect(await connections.list(username)).toMatchObject([
    {
      client_name: 'Renamed',
      scopes: ['openid', 'read', 'write'],
      remembered: true,
      first_granted_at: first.occurred_at,
      last_granted_at: second.occurred_at,
    },
  ]);
});

it('loses nothing of grants that are made at once on two instances', async () => {
  const [username, sibling] = [newSubject(), await service.sibling()];
  const names = Array.from({ length: 12 }, (_, index) => `scope-${index}`);
  const pages = await Promise.all(names.map((name) => alpha.ask({ username, scopes: scopes(name) })));
  pages.forEach(({ visitor }, index) => (visitor.service = index % 2 ? sibling : service));
  await Promise.all(pages.map((page) => page.submit()));
  const [connection, ...others] = await connections.list(username);
  expect([connection.scopes.toSorted(), others]).toEqual([names.toSorted(), []]);
  await sibling.stop();
});

it('stays when its saved consent is forgotten', async () => {
  const username = newSubject();
  await alpha.save({ username });
  await service.api('DELETE', `/alpha/consents?subject=${username}`);
  expect(await connections.list(username)).toMatchObject([{ client_id: 'myClient', remembered: false }]);
  expect((await connections.events(username)).at(-1)).not.toHaveProperty('withdrawn');
});

it('does not count the reuse of a saved consent as a grant', async () => {
  const session = newSession();
  await server.allow((await server.start({}, session)).json, session, { save_consent: true });
  const before = await connections.list(session.subject);
  clock.advance(60);
  expect((await server.start({}, session)).json.grant.connection_id).toBe(before[0].id);
  expect((await alpha.ask({ username: session.subject, clientId: 'app', scopes: scopes('read') })).asks).toBe(
    false,
  );
  expect(await connections.list(session.subject)).toEqual(before);
});

it('lists a client that has implied consent, and makes no event of it', async () => {
  const session = newSession();
  const { grant } = await server.issued({ client_id: 'implied' }, session);
  expect(await connections.list(session.subject)).toMatchObject([
    { id: grant.connection_id, client_name: 'implied', scopes: ['openid', 'read'], remembered: false },
  ]);
  expect(await connections.events(session.subject)).toEqual([]);
});

it('has details as they were granted, each once, without those that were left out', async () => {
  const username = newSubject();
  bank.will({ choices: [ACCOUNTS] });
  await alpha.decide({ username, authorization_details: [ACCESS, PAYMENT] }, { detail: [] });
  for (let times = 0; times < 2; times++)
    await alpha.decide({ username, authorization_details: [ACCESS] }, { 'choice.accounts': 'a2' });
  expect((await connections.list(username))[0].authorization_details).toEqual([
    PAYMENT,
    withAccounts('DE02'),
  ]);
  expect((await connections.events(username))[0].declined_details).toEqual([0]);
});

it('keeps text that Postgres cannot look into', async () => {
  const username = newSubject();
  const claims = { id_token: { odd: { value: 'a\u0000b\ud800' } } };
  await alpha.decide({ username, claims });
  await alpha.decide({ username, scopes: scopes('more') });
  const expected = [{ name: 'odd', value: 'a\u0000b\ud800' }];
  expect((await connections.list(username))[0].claims).toEqual(expected);
  await connections.withdraw(username);
  expect((await connections.events(username)).at(-1).claims).toEqual(expected);
});

it('comes in pages', async () => {
  const username = newSubject();
  for (const clientId of ['c', 'a', 'b']) await alpha.decide({ username, clientId });
  const page = async (cursor) =>
    (await service.api('GET', `/alpha/connections?subject=${username}&limit=2&cursor=${cursor}`)).json;
  const first = await page('');
  expect(first.items).toMatchObject([{ client_id: 'a' }, { client_id: 'b' }]);
  expect(await page(first.next_cursor)).toMatchObject({ items: [{ client_id: 'c' }], next_cursor: null });
});

it.each([
  ['GET', '', 'subject is required'],
  ['GET', 'subject=a&cursor=x', 'cursor must be'],
  ['GET', 'subject=%00', 'subject must be'],
  ['DELETE', 'client_id=app', 'subject is required'],
  ['DELETE', 'subject=a&client_id=', 'client_id must be'],
  ['DELETE', 'subject=a&client=app', 'client is not'],
])('refuses %s ?%s', async (method, query, fault) => {
  const { status, json } = await service.api(method, `/alpha/connections?${query}`);
  expect([status, json.detail]).toEqual([400, expect.stringContaining(fault)]);
});

it('is left as it is by the reuse of a saved consent, for Ping and for a server of your own', async () => {
  const session = newSession();
  const asking = (scope, value) => ({
    username: session.subject,
    clientId: 'app',
    scopes: scopes(scope),
    claims: { id_token: { acr: { value } } },
  });
  await alpha.decide(asking('write', 'pwd'));
  await alpha.save(asking('read', 'pwd'));
  const before = await connections.list(session.subject);

  expect((await alpha.ask(asking('read', 'otp'))).asks).toBe(false);
  const { json } = await server.start({ scope: 'read' }, session);
  expect(json.grant.connection_id).toBe(before[0].id);
  expect(await connections.list(session.subject)).toEqual(before);
});
