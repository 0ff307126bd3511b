import { describe, expect, it } from 'vitest';
import { Connections } from '../../src/consents/connections/connections.js';
import { Consents } from '../../src/consents/consents.js';
import { newSession } from '../support/authorizations.js';
import { confidential, newSubject, startRealms } from '../support/bank-realm.js';
import { ACCESS, ACCOUNTS, DEBTOR, INTENT, PAYMENT } from '../support/bank.js';
import { clock } from '../support/clock.js';
import { connectionsAt } from '../support/connections.js';
import { scopes, Visitor } from '../support/consent.js';
import { dump } from '../support/database.js';
import { expectRefusal } from '../support/service.js';

const { service, bank, alpha, server, connections } = await startRealms();

async function connected(claims = {}, fields = {}) {
  const username = newSubject();
  await alpha.decide({ username, ...claims }, fields);
  return username;
}

// It comes before the clock is moved, since the bank checks the time of a lookup.
it('shows the accounts that were chosen, but not what was left out', async () => {
  bank.will({ choices: [ACCOUNTS] });
  const username = await connected({ authorization_details: [ACCESS] }, { 'choice.accounts': 'a1' });
  bank.will({ resolved_details: [PAYMENT], choices: [DEBTOR] });
  await alpha.decide(
    { username, claims: INTENT, authorization_details: [{ ...ACCESS, access: { unwanted: true } }] },
    { 'choice.debtor': 'a2', detail: [] },
  );
  const { shown } = await connections.open(username);
  expect(shown).toMatch(
    /PDC-1[^]*Pay 12.00[^]*Pay from\nSavings\n[^]*Which accounts\?\nCurrent account …4421\n/,
  );
  expect(shown).not.toMatch(/unwanted|Joint|DE0\d|Include this/i);
});

it('shows a choice under the detail that it completed, though an earlier one was left out', async () => {
  bank.will({ choices: [{ ...ACCOUNTS, detail: 1 }] });
  const username = await connected(
    { authorization_details: [ACCESS, ACCESS, PAYMENT] },
    { 'choice.accounts': 'a2', detail: '1' },
  );
  expect((await connections.open(username)).shown).toMatch(
    /Balances[^]*Which accounts\?\nSavings\n[^]*Pay 12.00/i,
  );
});

describe('a link', () => {
  it('becomes a cookie and a URL without it, and is neither logged nor stored', async () => {
    const { status, json } = await service.api('POST', '/alpha/connection-links', { subject: 'someone' });
    expect(status).toBe(201);
    expect(Date.parse(json.expires_at) / 1000 - clock.seconds()).toBeCloseTo(120, -1);

    const { pathname, search, searchParams } = new URL(json.url);
    const visitor = new Visitor(service);
    const { headers } = await visitor.request(pathname + search);
    expect(Object.fromEntries(headers)).toMatchObject({
      location: '/realms/alpha/connections',
      'referrer-policy': 'no-referrer',
      'cache-control': 'no-store',
      'set-cookie': expect.stringMatching(/; HttpOnly; SameSite=Lax$/),
    });
    const kept = JSON.stringify(service.logs) + (await dump(service.databaseUrl));
    for (const secret of [searchParams.get('link'), ...visitor.cookies.values()])
      expect(kept).not.toContain(secret);
  });

  it('works for one of the browsers that race for it, and again for that one alone', async () => {
    const link = await connections.link('someone');
    const visitors = Array.from({ length: 6 }, () => new Visitor(service));
    const follow = async () =>
      (await Promise.all(visitors.map((each) => each.request(link)))).map(({ status }) => status);
    const statuses = await follow();
    expect(statuses.toSorted()).toEqual([303, 403, 403, 403, 403, 403]);
    expect(await follow()).toEqual(statuses);
    expectRefusal(await (await connections.open('another')).visitor.request(link), 'connections_page.link');
  });

  it('is of one realm, and lasts two minutes', async () => {
    const link = await connections.link('someone');
    expectRefusal(await service.fetch(link.replace('alpha', 'beta')), 'connections_page.link');
    clock.advance(121);
    const page = await new Visitor(service, { 'accept-language': 'de' }).request(link);
    expectRefusal(page, 'connections_page.link');
    expect(page.shown).toContain('Diese Seite ist nicht mehr verfügbar');
  });

  it('is not used up by a HEAD or a prefetch', async () => {
    const link = await connections.link('someone');
    await fetch(service.url + link, { method: 'HEAD' });
    expectRefusal(
      await service.fetch(link, { headers: { 'sec-purpose': 'prefetch' } }),
      'connections_page.prefetch',
    );
    expect((await service.fetch(link)).status).toBe(303);
  });

  it.each([
    [{ subject: '' }, 'subject must be'],
    [{ locale: 'no such' }, 'locale must be a locale'],
    [{ return_to: 'javascript:alert(1)' }, 'return_to must be an http or https URL'],
    [{ return_to: `https://a.example/${'x'.repeat(2048)}` }, 'return_to must have at most 2048 characters'],
  ])('is not made for a bad member (%#)', async (body, fault) => {
    const { status, json } = await service.api('POST', '/alpha/connection-links', { subject: 'a', ...body });
    expect([status, json.detail]).toEqual([400, expect.stringContaining(fault)]);
  });
});

describe('a session', () => {
  it('is needed, is of one realm, and lasts ten minutes however much it is used', async () => {
    expectRefusal(await service.fetch(connections.path), 'connections_page.session');
    const page = await connections.open(await connected());
    const [[name, secret]] = page.visitor.cookies;
    const headers = { cookie: `${name.replace('alpha', 'beta')}=${secret}` };
    expectRefusal(await service.fetch('/realms/beta/connections', { headers }), 'connections_page.session');

    clock.advance(590);
    const confirmation = await page.press('myClient');
    expect(confirmation.status).toBe(200);
    clock.advance(11);
    expectRefusal(await confirmation.press('myClient'), 'connections_page.session');
  });

  it('has a cookie that other hosts cannot set, behind https', async () => {
    const secure = await service.sibling(null, { PUBLIC_URL: 'https://consent.example' });
    const { headers } = await secure.fetch(await connectionsAt(secure, 'alpha').link('someone'));
    expect(headers.get('set-cookie')).toMatch(/^__Host-.*; Path=\/; HttpOnly; Secure/);
  });

  it.each([
    ['from another site', {}, { 'sec-fetch-site': 'cross-site' }, 'connections_page.cross_site'],
    ['from another origin', {}, { origin: 'https://evil.example' }, 'connections_page.cross_site'],
    ['without its token', { form_token: '' }, {}, 'connections_page.cross_site'],
    ['that names no client', { withdraw: '\0' }, {}, 'connections_page.malformed'],
  ])('refuses a form %s', async (_, fields, headers, rule) => {
    const subject = await connected();
    const confirmation = await (await connections.open(subject)).press('myClient');
    expectRefusal(await confirmation.press('myClient', fields, headers), rule);
    expect(await connections.list(subject)).toHaveLength(1);
  });

  it("refuses an old tab's form once the browser is another person's", async () => {
    const [first, second] = [await connected(), await connected()];
    const confirmation = await (await connections.open(first)).press('myClient');
    await confirmation.visitor.request(await connections.link(second));
    expectRefusal(await confirmation.press('myClient'), 'connections_page.cross_site');
    expect([await connections.list(first), await connections.list(second)].flat()).toHaveLength(2);
  });
});

describe('the page', () => {
  it("has an empty state, the theme, the way back, and the consent page's defences", async () => {
    const page = await connections.open('nobody', { return_to: 'https://portal.example/?a=1&b="' });
    expect(page.shown).toMatch(/A bank[^]*Signed in as nobody\nNo apps are connected[^]*Terms of use/);
    expect(page.html.querySelector('nav a').getAttribute('href')).toBe('https://portal.example/?a=1&b=%22');

    const defences = ({ headers }) =>
      ['content-security-policy', 'x-frame-options', 'referrer-policy', 'cache-control'].map((name) =>
        headers.get(name).replace(/'sha256-.*?'/, ''),
      );
    expect(defences(page)).toEqual(defences(await alpha.ask()));
  });

  it('keeps the words that were shown, in their language, after the texts have changed', async () => {
    const put = (client_name, text) =>
      service.admin(
        'PUT',
        '/alpha/clients/worded',
        confidential('worded', { client_name, scopes: ['openid|', `read|${text}`] }),
      );
    await put('Old name', 'Alte Worte');
    const session = newSession();
    await server.issued({ client_id: 'worded', ui_locales: 'de' }, session);
    await put('New name', 'New words');
    const page = await connections.open(session.subject);
    expect(page.html.querySelector('article h2').text).toBe('Old name');
    expect(page.html.querySelectorAll('.granted bdi').map(String)).toEqual([
      '<bdi lang="de">Alte Worte</bdi>',
    ]);
  });

  it("uses today's texts for what our page did not ask", async () => {
    const session = newSession();
    await server.issued({ client_id: 'implied' }, session);
    const early = { decision: 'allow', csrf: session.id, authorization_details: JSON.stringify([PAYMENT]) };
    expect((await server.start(early, session)).json.action).toBe('issue');
    expect((await connections.open(session.subject)).shown).toMatch(/The App[^]*Pay 12.00[^]*Read it all/);
  });

  it('shows when the client was first allowed, and when last if that was on another day', async () => {
    const day = () => clock.now().toLocaleDateString('en-GB', { dateStyle: 'long', timeZone: 'UTC' });
    const [username, first] = [await connected(), day()];
    const dates = async () =>
      (await connections.open(username, { locale: 'en-GB' })).html
        .querySelectorAll('time')
        .map(({ text }) => text);
    expect(await dates()).toEqual([`Connected on ${first}`]);
    clock.advance(86_400);
    await alpha.decide({ username });
    expect(await dates()).toEqual([`Connected on ${first}`, `Last allowed on ${day()}`]);
  });

  it.each([
    [{ locale: 'ar' }, 'de', 'ar', 'rtl'],
    [{ locale: 'ja' }, 'fr', 'fr', 'ltr'],
    [{}, 'es', 'es', 'ltr'],
  ])('for %j and a browser in %s is in %s', async (link, accepted, lang, dir) => {
    const page = await connections.open(await connected(), link, { 'accept-language': accepted });
    for (const { html, shown } of [page, await page.press('myClient')]) {
      expect(html.querySelector('html').attributes).toEqual({ lang, dir });
      expect(shown).not.toMatch(/withdraw|connected|undefined|[{}]/i);
    }
  });

  it("keeps a client's text as text", async () => {
    const text = '"><img src=x>{date}';
    const page = await connections.open(
      await connected({ clientId: text, client_name: text, scopes: { a: text } }),
    );
    const confirmation = await page.press(text);
    for (const { html, shown } of [page, confirmation, await confirmation.press(text)])
      expect([html.querySelector('img'), shown]).toEqual([null, expect.stringContaining(text)]);
  });

  it('goes on over several pages', async () => {
    const username = newSubject();
    const ids = Array.from({ length: 52 }, (_, index) => `client${100 + index}`);
    await Promise.all(ids.map((clientId) => alpha.decide({ username, clientId })));
    const first = await connections.open(username);
    const { search } = new URL(first.html.querySelector('nav a').getAttribute('href'), service.url);
    expect([...first.clients, ...(await connections.show(first.visitor, search)).clients]).toEqual(ids);

    for (const id of ids.slice(50)) await connections.withdraw(username, id);
    expect((await connections.show(first.visitor, search)).clients).toEqual(ids.slice(0, 50));
  });
});

describe('withdrawing', () => {
  it('takes a confirmation that says what will stop, and ends that client alone', async () => {
    const username = await connected({ scopes: { read: 'Read your notes' } });
    await alpha.decide({ username, clientId: 'kept', scopes: scopes('write') });
    const confirmation = await (await connections.open(username)).press('myClient');
    expect(confirmation.shown).toMatch(
      /Withdraw access for My Client\?[^]*no longer be able to\nRead your notes\n/,
    );
    expect(await connections.list(username)).toHaveLength(2);

    const done = await confirmation.press('myClient');
    expect(done.html.querySelector('[role=status]').text).toBe('You have withdrawn access for My Client.');
    expect(done.clients).toEqual(['kept']);
    expect((await connections.events(username)).at(-1)).toMatchObject({
      client_id: 'myClient',
      withdrawn: true,
    });
  });

  it('does nothing when it is sent again, even after a new grant', async () => {
    const username = await connected();
    const confirmation = await (await connections.open(username)).press('myClient');
    await confirmation.press('myClient');
    expect((await confirmation.press('myClient')).shown).toContain('No apps are connected');
    await alpha.decide({ username });
    expect((await confirmation.press('myClient')).shown).toContain('Withdraw access for My Client?');
    expect((await connections.events(username)).map(({ type }) => type)).toEqual([
      'grant',
      'revocation',
      'grant',
    ]);
  });

  it('spares a connection that was made after a slow confirmation had found its own', async () => {
    const username = await connected();
    const direct = service.app.get(Consents);
    const found = await service.app.get(Connections).find('alpha', username, 'myClient');
    await connections.withdraw(username);
    await alpha.decide({ username });

    const state = async () => [
      await connections.list(username),
      await connections.events(username),
      await service.sql('SELECT * FROM recent_revocations WHERE subject = $1', [username]),
    ];
    const before = await state();
    expect(await direct.end('alpha', { how: 'withdraw', ...found })).toBe(false);
    expect(await state()).toEqual(before);
  });

  it('says so again on a reload, and shows the list to one who goes back', async () => {
    const page = await connections.open(await connected());
    const done = await (await page.press('myClient')).press('myClient');
    expect((await connections.show(page.visitor, '?done=1')).shown).toBe(done.shown);
    const back = await connections.show(page.visitor, '?withdraw=myClient');
    expect([back.html.querySelector('[role=status]'), back.shown]).toEqual([
      null,
      expect.stringContaining('No apps are connected'),
    ]);
  });

  it('says that a client with implied consent will come back', async () => {
    const session = newSession();
    await server.issued({ client_id: 'implied' }, session);
    expect((await (await connections.open(session.subject)).press('implied')).shown).toContain(
      'connected again, without asking',
    );
  });

  it("says in the portal's language that a stale form withdrew nothing, and leads back", async () => {
    const link = { locale: 'de', return_to: 'https://portal.example/' };
    const page = await (
      await connections.open(await connected(), link)
    ).press('myClient', { form_token: 'old' });
    expectRefusal(page, 'connections_page.cross_site');
    expect([
      page.html.querySelector('h1').text,
      page.html.querySelector('main a').getAttribute('href'),
    ]).toEqual(['Es wurde nichts widerrufen', link.return_to]);
  });

  it("cannot reach another person's connection", async () => {
    const [mine, theirs] = [await connected(), await connected()];
    const [{ id }] = await connections.list(theirs);
    await (await connections.open(mine)).press('myClient', { confirmed: id, subject: theirs });
    expect([await connections.list(mine), await connections.list(theirs)].flat()).toHaveLength(2);
  });
});

it('keeps the latest words for a scope when an older grant is widened, in the order of its revocation', async () => {
  const username = newSubject();
  await alpha.decide({ username, scopes: { read: 'Old words' } });
  await alpha.decide({
    username,
    scopes: { read: 'New words', more: null },
    authorization_details: [PAYMENT],
  });
  await alpha.decide({ username, scopes: { write: 'Write' } });
  const { shown } = await connections.open(username);
  expect([shown.includes('New words'), shown.includes('Old words')]).toEqual([true, false]);

  const [listed] = await connections.list(username);
  await connections.withdraw(username);
  expect((await connections.events(username)).at(-1).scopes).toEqual(listed.scopes);
});
