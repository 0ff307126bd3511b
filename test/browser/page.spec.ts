import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { describe, expect, it, vi } from 'vitest';
import { parse } from 'yaml';
import { freePort } from '../../src/platform/free-port.js';
import { consentAt, scopes } from '../support/consent.js';
import { serve } from '../support/loopback-server.js';
import { startPing } from '../support/ping.js';
import { startService } from '../support/service.js';
import { newTab, press, violations } from './chromium.js';

const named = (origin, name) => origin.replace('127.0.0.1', `${name}.test`);

// Three sites: the server sends the browser to us, takes the response, and redirects onward to the client.
const client = named(await serve((_, response) => response.end('Back at the client')), 'client');
const received = [];
const ping = await startPing(async (request, response) => {
  const { pathname, searchParams } = new URL(request.url, ping.origin);
  if (pathname === '/start') return response.writeHead(302, { location: searchParams.get('to') }).end();
  if (pathname === '/html')
    return response.writeHead(200, { 'content-type': 'text/html' }).end(searchParams.get('is'));
  if (request.method !== 'POST') return response.writeHead(404).end();
  received.push({
    consentResponse: new URLSearchParams(await text(request)).get('consent_response'),
    referer: request.headers.referer,
  });
  return response.writeHead(302, { location: `${client}/callback?n=${received.length - 1}` }).end();
});
const server = named(ping.origin, 'server');

const [example] = parse(readFileSync('examples/bank.yaml', 'utf8')).realms;
const bank = (id, theme) =>
  ping.realm(
    id,
    { approval_origins: [server], theme },
    { authorization_details_types: example.authorization_details_types },
  );
const PORT = String(await freePort());
const PUBLIC_URL = `http://consent.test:${PORT}`;
const service = await startService(
  [
    ping.realm('plain', { approval_origins: [server], saved_by: 'service' }),
    bank('themed', example.consent.theme),
    bank('garish', { name: 'Garish', colors: { accent: '#ff0', accent_dark: '#777', header: '#f00' } }),
  ],
  { PORT, PUBLIC_URL },
);

async function linkTo(realm, claims = {}, { pushed = false, query = '' } = {}) {
  const at = consentAt(service, ping, realm);
  const consent_request = await at.request({
    consentApprovalRedirectUri: `${server}/authorize?state=1${query}`,
    ...claims,
  });
  const params = pushed ? (await at.push(consent_request)).json : { consent_request };
  return `${server}/start?${new URLSearchParams({ to: `${PUBLIC_URL}/realms/${realm}/consent?${new URLSearchParams(params)}` })}`;
}

async function arrival(tab) {
  await vi.waitUntil(() => tab.url().startsWith(`${client}/callback`), 15_000);
  const delivery = received[Number(new URL(tab.url()).searchParams.get('n'))];
  expect(delivery.referer).toBeUndefined();
  return consentAt(service, ping, 'plain').answerOf(delivery);
}

const eventsOf = async (subject) =>
  (await service.api('GET', `/plain/consent-events?subject=${subject}`)).json.items.map(({ type }) => type);

describe.each([
  ['the front channel', false],
  ['pushed consent', true],
])('%s', (_, pushed) => {
  async function open(claims = {}, options = {}) {
    const tab = await newTab(options);
    await tab.goto(await linkTo('plain', claims, { pushed }));
    return tab;
  }

  it('grants what stays ticked after a reload, and loads nothing more', async () => {
    const tab = await open();
    const [requests, complaints] = [[], []];
    tab.on('request', (request) => requests.push(request.url()));
    tab.on('console', (message) => complaints.push(message.text()));
    await tab.reload();
    expect(requests).toEqual([tab.url()]);

    await tab.getByLabel('write').uncheck();
    await press(tab, 'Allow');
    expect(await arrival(tab)).toMatchObject({ decision: true, scopes: ['openid', 'read'] });
    expect(complaints).toEqual([]);
  });

  it('denies', async () => {
    const tab = await open();
    await press(tab, 'Deny');
    expect(await arrival(tab)).toMatchObject({ decision: false, scopes: [] });
  });

  it('works with JavaScript off', async () => {
    const tab = await open({}, { javaScriptEnabled: false });
    await press(tab, 'Allow');
    await press(tab, 'Continue');
    expect((await arrival(tab)).decision).toBe(true);
  });

  it('keeps two flows in two tabs apart', async () => {
    const first = await newTab();
    const second = await first.context().newPage();
    await Promise.all(
      [
        [first, 'one'],
        [second, 'two'],
      ].map(async ([tab, scope]) => tab.goto(await linkTo('plain', { scopes: scopes(scope) }, { pushed }))),
    );
    for (const [tab, scope] of [
      [first, 'one'],
      [second, 'two'],
    ]) {
      await press(tab, 'Allow');
      expect((await arrival(tab)).scopes).toEqual([scope]);
    }
  });

  it('gives a second tab on the same request the first outcome', async () => {
    const first = await open();
    const second = await first.context().newPage();
    await second.goto(first.url());
    await press(first, 'Deny');
    const answer = await arrival(first);
    await press(second, 'Allow');
    expect([await arrival(second), await eventsOf(answer.username)]).toEqual([answer, ['denial']]);
  });

  it('records a double click once', async () => {
    const tab = await open();
    // Both clicks must reach the service, so the first answer is held back until the second is sent.
    let submits = 0;
    await tab.route(`${PUBLIC_URL}/realms/plain/consent`, async (route) => {
      if (++submits > 1) return route.continue();
      const headers = await route.request().allHeaders();
      return void (await service.fetch('/realms/plain/consent', {
        method: 'POST',
        headers: { cookie: headers.cookie },
        body: new URLSearchParams(route.request().postData()),
      }));
    });
    await tab.getByRole('button', { name: 'Allow' }).evaluate((button) => {
      button.click();
      setTimeout(() => button.click(), 300);
    });
    const { decision, username } = await arrival(tab);
    expect([submits, decision, await eventsOf(username)]).toEqual([2, true, ['grant']]);
  });

  it('passes straight through once the choice is remembered', async () => {
    const tab = await open();
    await tab.getByLabel('Remember my choice').check();
    await press(tab, 'Allow');
    const { username } = await arrival(tab);
    await tab.goto(await linkTo('plain', { username }, { pushed }), { waitUntil: 'commit' });
    expect([(await arrival(tab)).decision, await eventsOf(username)]).toEqual([true, ['grant', 'reuse']]);
  });
});

it('works by keyboard, where Enter on a checkbox decides nothing', async () => {
  const tab = await newTab();
  await tab.goto(await linkTo('plain'));
  for (const key of ['Tab', 'Space', 'Enter', 'Tab', 'Tab', 'Tab', 'Tab', 'Enter'])
    await tab.keyboard.press(key);
  expect(await arrival(tab)).toMatchObject({ decision: true, scopes: ['openid', 'write'] });
});

it('cannot be framed', async () => {
  const tab = await newTab();
  const refusal = tab.waitForEvent('console', (message) => message.text().includes('frame-ancestors'));
  await tab.goto(
    `${server}/html?${new URLSearchParams({ is: `<iframe src="${await linkTo('plain')}"></iframe>` })}`,
  );
  await refusal;
  expect(await tab.frames()[1].locator('[name=decision]').count()).toBe(0);
});

it('refuses its own form when another site submits it', async () => {
  const tab = await newTab();
  await tab.goto(await linkTo('plain'));
  const stolen = await tab.locator('form').innerHTML();
  await tab.goto(
    `${server}/html?${new URLSearchParams({ is: `<form method="post" action="${PUBLIC_URL}/realms/plain/consent">${stolen}</form>` })}`,
  );
  await press(tab, 'Allow');
  const request_id = await tab.locator('code').textContent();
  expect(service.logs).toContainEqual(
    expect.objectContaining({ request_id, rule: 'consent_decision.cross_site' }),
  );
});

describe.each([
  [360, 'light'],
  [360, 'dark'],
  [1280, 'light'],
  [1280, 'dark'],
])('at %i px in %s', (width, colorScheme) => {
  const payment = {
    authorization_details: [
      {
        type: 'payment_initiation',
        instructedAmount: { currency: 'EUR', amount: '123.50' },
        creditorName: 'Merchant A',
        creditorAccount: { iban: 'DE02100100109307118603' },
      },
    ],
    claims: { id_token: { openbanking_intent_id: { value: 'PDC-1' } } },
  };
  const long = 'W'.repeat(300);

  async function expectSound(tab) {
    expect(await violations(tab)).toEqual([]);
    expect(await tab.evaluate('document.documentElement.scrollWidth')).toBe(width);
  }

  it.each([
    ['the plain page', 'plain', {}, 'en'],
    [
      'a page of long words',
      'plain',
      {
        client_name: long,
        username: long,
        scopes: scopes(long),
        authorization_details: [{ type: long, [long]: long }],
      },
      'en',
    ],
    ['a themed payment', 'themed', payment, 'de'],
    ['a garish theme', 'garish', payment, 'fr'],
    ['a right-to-left payment', 'themed', payment, 'ar'],
    ['an error page', 'themed', { aud: 'other' }, 'en'],
  ])('%s fits, and has no axe-core violation', async (_, realm, claims, language) => {
    const tab = await newTab({ viewport: { width, height: 740 }, colorScheme });
    await tab.goto(await linkTo(realm, claims, { query: `&ui_locales=${language}` }));
    expect(
      await tab.evaluate('[document.documentElement.lang, getComputedStyle(document.body).direction]'),
    ).toEqual([language, language === 'ar' ? 'rtl' : 'ltr']);
    await expectSound(tab);
  });

  it('so does the page that a person comes back to', async () => {
    const tab = await newTab({ viewport: { width, height: 740 }, colorScheme });
    const link = await linkTo('plain');
    await tab.goto(link);
    await press(tab, 'Allow');
    await arrival(tab);
    await tab.goto(link);
    expect(await tab.locator('h1').textContent()).toBe('This request has been answered');
    await expectSound(tab);
  });
});

it("paints a realm's colours and logo within its own policy", async () => {
  const tab = await newTab();
  await tab.goto(await linkTo('themed'));
  expect(
    await tab.evaluate(
      `[getComputedStyle(document.querySelector('.primary')).backgroundColor, document.images[0].naturalWidth > 0]`,
    ),
  ).toEqual(['rgb(10, 98, 117)', true]);
});
