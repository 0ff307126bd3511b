import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { PAYMENT } from '../../src/demo/scenarios.js';
import { freePort } from '../../src/platform/free-port.js';
import { ACCOUNTS, startBank } from '../support/bank.js';
import { connectionsAt } from '../support/connections.js';
import { consentAt, scopes } from '../support/consent.js';
import { serve } from '../support/loopback-server.js';
import { startPing } from '../support/ping.js';
import { startService } from '../support/service.js';
import { newTab, press, violations } from './chromium.js';

const [ping, bank] = [await startPing(), await startBank()];
const [{ consent, authorization_details_types }] = parse(readFileSync('examples/bank.yaml', 'utf8')).realms;
const PORT = String(await freePort());
const PUBLIC_URL = `http://consent.test:${PORT}`;
const service = await startService(
  [ping.realm('bank', { theme: consent.theme, lookup: bank.lookup }, { authorization_details_types })],
  { PORT, PUBLIC_URL },
);
const [asking, connections] = [consentAt(service, ping, 'bank'), connectionsAt(service, 'bank')];

// The portal is another site. It asks for a link and redirects to it, and notes where its visitors come from.
const referers = [];
const portal = (
  await serve(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, portal);
    referers.push(request.headers.referer);
    if (pathname !== '/apps') return response.end('The portal');
    const link = await connections.link(searchParams.get('subject'), { return_to: `${portal}/home` });
    return response.writeHead(302, { location: PUBLIC_URL + link }).end();
  })
).replace('127.0.0.1', 'portal.test');

async function grantAll(username) {
  const planner = { username, clientId: 'planner', client_name: 'Budget Planner' };
  await asking.save({ ...planner, scopes: scopes('openid', 'email'), claims: { userinfo: { name: null } } });
  bank.will({ choices: [{ ...ACCOUNTS, detail: undefined, path: undefined }] });
  const access = { type: 'account_information', actions: ['read_balances'], validUntil: '2027-06-30' };
  await asking.decide(
    { ...planner, scopes: scopes('openid'), authorization_details: [access] },
    { 'choice.accounts': ['a1', 'a2'] },
  );
  for (const order of [1, 2, 3]) {
    const authorization_details = [{ ...PAYMENT, remittanceInformationUnstructured: `Order ${order}` }];
    await asking.decide({
      username,
      clientId: 'shop',
      client_name: 'Shop',
      scopes: {},
      authorization_details,
    });
  }
}
await grantAll('full');

async function arrive(subject, options = {}) {
  const tab = await newTab(options);
  await tab.goto(`${portal}/apps?subject=${subject}`);
  return tab;
}
const pressFor = (tab, name) => tab.getByRole('article', { name }).getByRole('button').click();

it('withdraws one client with JavaScript off, and leaves the link in no address or referrer', async () => {
  await grantAll('leaving');
  const tab = await arrive('leaving', { javaScriptEnabled: false });
  expect(tab.url()).toBe(PUBLIC_URL + connections.path);
  await tab.reload();

  expect(await tab.getByText('Order 1').isVisible()).toBe(false);
  await tab.getByText('Allowed earlier (1)').click();
  expect(await tab.getByText('Order 1').isVisible()).toBe(true);

  await pressFor(tab, 'Shop');
  await tab.getByRole('link', { name: 'Keep access' }).click();
  await pressFor(tab, 'Budget Planner');
  await tab.getByText('Current account').waitFor();
  await press(tab, 'Withdraw access');
  expect(await tab.getByRole('status').textContent()).toBe('You have withdrawn access for Budget Planner.');
  expect(await connections.list('leaving')).toMatchObject([{ client_id: 'shop' }]);

  await tab.getByRole('link', { name: 'Back to your account' }).click();
  await tab.getByText('The portal').waitFor();
  expect(referers.filter((referer) => referer?.includes('consent.test'))).toEqual([]);

  await tab.goBack();
  await tab.getByRole('status').waitFor();
  await tab.goBack();
  expect(await tab.getByRole('article').count()).toBe(1);
});

it.each([
  ['on a desktop', {}],
  ['on a narrow phone in the dark', { viewport: { width: 320, height: 640 }, colorScheme: 'dark' }],
  ['in Arabic', { locale: 'ar' }],
])('has no axe violation, complaint or sideways scroll %s', async (name, options) => {
  const subject = name.replaceAll(' ', '-');
  await grantAll(subject);
  const tab = await arrive(subject, options);
  const complaints = [];
  tab.on('console', (message) => complaints.push(message.text()));
  const check = async () => {
    await tab.waitForLoadState();
    expect(await violations(tab)).toEqual([]);
    expect(await tab.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
  };
  await tab.reload();
  await tab.locator('summary').click();
  await check();
  for (const client of ['Budget Planner', 'Shop']) {
    await pressFor(tab, client);
    await tab.locator('[name=confirmed]').waitFor({ state: 'attached' });
    await check();
    await tab.locator('.primary').click();
    await tab.getByRole('status').waitFor();
    await check();
  }
  expect([await tab.getByRole('article').count(), complaints]).toEqual([0, []]);
  await tab.context().clearCookies();
  expect((await tab.goto(PUBLIC_URL + connections.path)).status()).toBe(403);
  await check();
});

it('cannot be framed by the portal', async () => {
  const tab = await arrive('full');
  await tab.goto(portal);
  await tab.setContent(`<iframe src="${PUBLIC_URL}${connections.path}"></iframe>`);
  expect(tab.frames()[1].url()).toMatch(/^chrome-error:/);
});
