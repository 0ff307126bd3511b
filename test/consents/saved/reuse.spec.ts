import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { describe, expect, it } from 'vitest';
import { clock } from '../../support/clock.js';
import { consentAt, scopes } from '../../support/consent.js';
import { unsigned } from '../../support/keys.js';
import { startPing } from '../../support/ping.js';
import { startService } from '../../support/service.js';

const ping = await startPing();
const service = await startService([
  ping.realm('theirs', { saved_lifetime_seconds: 86_400 }),
  ping.realm('ours', { saved_by: 'service' }),
  ping.realm('also-ours', { saved_by: 'service' }),
  ping.realm(
    'expiring',
    { saved_by: 'service', saved_lifetime_seconds: 1000 },
    { clients: [{ client_id: 'brief', saved_lifetime_seconds: 100 }] },
  ),
]);
const [theirs, ours, alsoOurs, expiring] = ['theirs', 'ours', 'also-ours', 'expiring'].map((id) =>
  consentAt(service, ping, id),
);

const recordsOf = async (realm, username) =>
  (await service.api('GET', `/${realm}/consents?subject=${username}`)).json.items;
const scopesOf = async (realm, username) =>
  (await recordsOf(realm, username)).map((record) => record.scopes.sort());

async function someoneWhoSaved(realm, claims = {}) {
  const username = randomUUID();
  await realm.save({ username, ...claims });
  return username;
}

describe('saved by the authorization server', () => {
  it('passes the tick on, keeps our record, and always asks', async () => {
    const username = randomUUID();
    expect((await theirs.save({ username })).save_consent).toBe(true);
    expect(await scopesOf('theirs', username)).toEqual([['openid', 'read', 'write']]);
    expect((await theirs.ask({ username })).asks).toBe(true);
  });

  it('promises no expiry, since ours does not bind the server', async () => {
    expect((await theirs.ask()).html.querySelector('.remember').text.trim()).toBe('Remember my choice');
  });
});

describe('saved by the service', () => {
  it('tells the server not to save, then skips the page and grants only what is requested', async () => {
    const username = randomUUID();
    expect((await ours.save({ username })).save_consent).toBe(false);
    const page = await ours.ask({ username, scopes: scopes('read') });
    expect(page.asks).toBe(false);
    expect(await ours.answerOf(page)).toMatchObject({
      decision: true,
      scopes: ['read'],
      save_consent: false,
    });
  });

  it('saves nothing without the tick, or with a denial', async () => {
    const username = randomUUID();
    await ours.decide({ username });
    await ours.save({ username }, { decision: 'deny' });
    expect(await recordsOf('ours', username)).toEqual([]);
  });

  const approving = (query) => ({ consentApprovalRedirectUri: ping.approvalUri(query) });

  it.each([
    ['another scope', { scopes: scopes('read', 'delete') }],
    ['another claim', { claims: { userinfo: { email: null } } }],
    ['another client', { clientId: 'other' }],
    ['another person', { username: 'other' }],
    ['authorization details', { authorization_details: [{ type: 'payment' }] }],
    ['save_consent_enabled false', { save_consent_enabled: false }],
    ['prompt=consent', approving('&prompt=login%20consent')],
    ['prompt=consent after an unescaped #', approving('&x=a#b&prompt=consent')],
    ['prompt=consent as a second value', approving('&prompt=login&prompt=consent')],
    ['prompt=consent in a request object', approving(`&request=${unsigned({ prompt: 'consent' })}`)],
    ['a prompt of another type', approving(`&request=${unsigned({ prompt: ['x'] })}`)],
    ['an encrypted request object', approving('&request=a.b.c.d.e')],
    ['a request_uri', approving('&request_uri=urn:ietf:params:oauth:request_uri:1')],
  ])('asks again for %s', async (_, claims) => {
    expect((await ours.ask({ username: await someoneWhoSaved(ours), ...claims })).asks).toBe(true);
  });

  it.each([
    ['prompt=login', approving('&prompt=login')],
    ['a readable request object without a prompt', approving(`&request=${unsigned({ scope: 'read' })}`)],
    ['an empty list of details', { authorization_details: [] }],
  ])('still skips for %s', async (_, claims) => {
    expect((await ours.ask({ username: await someoneWhoSaved(ours), ...claims })).asks).toBe(false);
  });

  it('does not carry over to another realm', async () => {
    expect((await alsoOurs.ask({ username: await someoneWhoSaved(ours) })).asks).toBe(true);
  });

  it('holds a claim with its value', async () => {
    const intent = (value) => ({ claims: { id_token: { openbanking_intent_id: { value }, email: null } } });
    const username = await someoneWhoSaved(ours, intent('one'));
    expect((await ours.ask({ username, ...intent('one') })).asks).toBe(false);
    expect((await ours.ask({ username, ...intent('two') })).asks).toBe(true);
  });
});

describe('a later decision', () => {
  const insisting = { consentApprovalRedirectUri: ping.approvalUri('&prompt=consent') };

  it.each([
    ['adds what is saved', ['share'], { save_consent: 'on' }, [['openid', 'read', 'share', 'write']]],
    ['adds nothing that is not saved', ['share'], {}, [['openid', 'read', 'write']]],
    [
      'removes what is unticked, when saving',
      ['read', 'share'],
      { scope: 'share', save_consent: 'on' },
      [['openid', 'share', 'write']],
    ],
    ['removes what is unticked, without saving', ['read', 'write'], { scope: 'read' }, [['openid', 'read']]],
    ['removes what is denied', ['write'], { decision: 'deny' }, [['openid', 'read']]],
    ['removes the record when nothing is left', ['openid', 'read', 'write'], { decision: 'deny' }, []],
  ])('%s', async (_, asked, fields, expected) => {
    const username = await someoneWhoSaved(ours);
    await ours.decide({ username, scopes: scopes(...asked), ...insisting }, fields);
    expect(await scopesOf('ours', username)).toEqual(expected);
  });

  it('removes a denied claim', async () => {
    const claims = { id_token: { email: null } };
    const username = await someoneWhoSaved(ours, { claims });
    await ours.decide({ username, claims, scopes: {}, ...insisting }, { decision: 'deny' });
    expect(await recordsOf('ours', username)).toMatchObject([
      { claims: [], scopes: ['openid', 'read', 'write'] },
    ]);
  });

  it('reports a claim that it withdraws', async () => {
    const intent = (value) => ({ claims: { id_token: { intent: { value } } } });
    const username = await someoneWhoSaved(ours, intent('one'));
    await ours.decide({ username, scopes: {}, ...intent('two') }, { decision: 'deny' });
    expect(
      (await service.api('GET', `/ours/consent-events?subject=${username}`)).json.items[1],
    ).toMatchObject({
      requested_claims: [{ name: 'intent', value: 'two' }],
      withdrawn_claims: [{ name: 'intent', value: 'one' }],
    });
  });

  it('cannot grow the record without end', async () => {
    const username = randomUUID();
    for (let round = 0; round < 11; round++)
      await ours.save({ username, claims: { [`claim${round}`]: 'x'.repeat(30_000) } });
    expect((await recordsOf('ours', username))[0].claims.map(({ name }) => name)).toEqual([
      'claim9',
      'claim10',
    ]);
  });

  it("does not wait for someone else's record that is locked", async () => {
    const username = await someoneWhoSaved(ours);
    const [blocked, other] = [await ours.ask({ username, ...insisting }), await ours.ask()];
    const locker = new pg.Client(service.databaseUrl);
    await locker.connect();
    await locker.query(`BEGIN; SELECT FROM saved_consents WHERE subject = '${username}' FOR UPDATE`);
    const waiting = blocked.submit({ decision: 'deny' });
    expect((await other.submit({ save_consent: 'on' })).status).toBe(200);
    await locker.end();
    expect([(await waiting).status, await recordsOf('ours', username)]).toEqual([200, []]);
  });

  it('loses nothing when several first saves race', async () => {
    const username = randomUUID();
    const names = ['a', 'b', 'c', 'd', 'e', 'f'];
    const pages = await Promise.all(names.map((name) => ours.ask({ username, scopes: scopes(name) })));
    await Promise.all(pages.map((page) => page.submit({ save_consent: 'on' })));
    expect(await scopesOf('ours', username)).toEqual([names]);
  });
});

describe('expiry', () => {
  it("follows the realm's lifetime, or the client's", async () => {
    const username = await someoneWhoSaved(expiring);
    await expiring.save({ username, clientId: 'brief' });
    const asks = () =>
      Promise.all(
        ['brief', 'myClient'].map(async (clientId) => (await expiring.ask({ username, clientId })).asks),
      );

    expect(await asks()).toEqual([false, false]);
    clock.advance(101);
    expect(await asks()).toEqual([true, false]);
    clock.advance(900);
    expect(await asks()).toEqual([true, true]);
    expect(await recordsOf('expiring', username)).toEqual([]);
  });

  it('is not undone by saving something else afterwards', async () => {
    const username = await someoneWhoSaved(expiring);
    clock.advance(1001);
    await expiring.save({ username, scopes: scopes('share') });
    expect(await scopesOf('expiring', username)).toEqual([['share']]);
  });

  it('is put off only by confirming the whole record again', async () => {
    const username = await someoneWhoSaved(expiring, { scopes: scopes('read') });
    const expiry = async () => Date.parse((await recordsOf('expiring', username))[0].expires_at);
    const first = await expiry();
    clock.advance(500);
    await expiring.save({ username, scopes: scopes('write') });
    expect(await expiry()).toBe(first);
    await expiring.save({ username, scopes: scopes('read', 'write', 'share') });
    expect(await expiry()).toBeGreaterThanOrEqual(first + 500_000);
  });
});
