import { expect, it } from 'vitest';
import { consentry } from '../support/command.js';
import { newTab, press, violations } from './chromium.js';

const demo = consentry(['demo'], { DATABASE_URL: 'not read by the demo' });
const url = await demo.prints(/(http:\S+)/);

it.each([
  ['Scopes', 'See your email address', 'Allow', 'Allowed: openid, email, accounts, offline_access'],
  ['A payment', 'Pay €123.50 to Merchant A', 'Allow', 'Allowed: openid, payments'],
  ['Pushed consent', 'Your balances', 'Deny', 'Denied'],
  ['Invalid details', undefined, undefined, 'Error: invalid_authorization_details'],
  ['The payment in German', '123,50 € an Merchant A zahlen', 'Erlauben', 'Allowed: openid, payments'],
  ['The payment in Arabic', 'آيبان المستفيد', 'رفض', 'Denied'],
])('runs the scenario %s through the real service', async (scenario, shown, button, outcome) => {
  const tab = await newTab();
  await tab.goto(url);
  await tab.getByRole('link', { name: scenario, exact: true }).click();
  if (shown) {
    await tab.getByText(shown).waitFor();
    await press(tab, button);
  }
  await tab.waitForURL(/authorizeWithConsent/);
  expect(await tab.locator('h1').textContent()).toBe(outcome);
  expect(JSON.parse(await tab.locator('pre').textContent())).toMatchObject({
    iss: 'rcs',
    username: 'demo-user',
  });
  expect(await violations(tab)).toEqual([]);
});

it('lets one grant, open their own page, withdraw, and see the webhook arrive', async () => {
  const tab = await newTab();
  const follow = (name) => tab.getByRole('link', { name, exact: true }).click();
  await tab.goto(url);
  await follow('Scopes');
  await press(tab, 'Allow');
  await follow('Your connected apps');
  await tab.getByRole('article', { name: 'Budget Planner' }).getByRole('button').click();
  await tab.getByText('Withdraw access for Budget Planner?').waitFor();
  await press(tab, 'Withdraw access');
  await tab.getByRole('status').waitFor();
  await follow('Back to your account');
  expect(JSON.parse(await tab.locator('details[open] pre').textContent())).toMatchObject({
    type: 'consent.revocation',
    data: { subject: 'demo-user', client_id: 'budget-planner', withdrawn: true },
  });
  expect(await violations(tab)).toEqual([]);
});

it('lists the calls behind one login, with their answers and one refusal, each time', async () => {
  const tab = await newTab();
  for (let times = 0; times < 2; times++) {
    await tab.goto(`${url}/login`);
    expect(await tab.locator('strong').allTextContents()).toEqual([
      'authenticate',
      'consent',
      'issue',
      'grant.withdrawn',
    ]);
  }
  expect(await tab.locator('main').innerText()).toContain('https://saver.example/callback?code=demo-code');
  expect(await violations(tab)).toEqual([]);
});

it('prints one URL, and stops cleanly', async () => {
  expect([await demo.stop('SIGINT'), demo.stdout.match(/http:/g)]).toEqual([0, ['http:']]);
});
