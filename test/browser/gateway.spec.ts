import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { freePort } from '../../src/platform/free-port.js';
import { consentAt } from '../support/consent.js';
import { startPing } from '../support/ping.js';
import { startService } from '../support/service.js';
import { newTab, press } from './chromium.js';
import { startNginx } from './nginx.js';

const ping = await startPing(async (request, response) =>
  response.end(new URLSearchParams(await text(request)).get('consent_response')),
);
const port = await freePort();
const PUBLIC_URL = `https://gateway.test:${port}/consentry`;
const one = await startService([ping.realm('alpha')], { PUBLIC_URL });
const two = await one.sibling();
const alpha = consentAt(one, ping, 'alpha');

const { folder } = await startNginx(
  ['nginx.conf'],
  {
    '127.0.0.1:8081': new URL(one.url).host,
    '127.0.0.1:8082': new URL(two.url).host,
    'listen 443': `listen 127.0.0.1:${port}`,
  },
  port,
);

it('completes consent behind nginx, which ends TLS, strips a prefix and spreads the steps over two instances', async () => {
  const tab = await newTab({ ignoreHTTPSErrors: true });
  const request = await alpha.request({
    consentApprovalRedirectUri: ping.approvalUri(),
    padding: 'x'.repeat(25_000),
  });
  await tab.goto(`${PUBLIC_URL}/realms/alpha/consent?consent_request=${request}`);
  expect(await tab.context().cookies()).toMatchObject([{ path: '/consentry', secure: true, httpOnly: true }]);
  await press(tab, 'Allow');
  await tab.waitForURL(`${ping.issuer}/**`);
  expect((await alpha.answerOf({ consentResponse: await tab.locator('body').innerText() })).decision).toBe(
    true,
  );

  const served = ({ logs }) => logs.filter(({ route }) => route === '/realms/:realm/consent');
  expect([one, two].map((instance) => served(instance).map(({ method }) => method)).sort()).toEqual([
    ['GET'],
    ['POST'],
  ]);
  const accessLog = readFileSync(join(folder, 'consentry.log'), 'utf8');
  expect(accessLog).toContain(served(one)[0].request_id);
  expect(accessLog).not.toContain('eyJ');
});

it('exposes nothing but /realms', async () => {
  const tab = await newTab({ ignoreHTTPSErrors: true });
  for (const path of ['metrics', 'v1/realms', 'realms/..%2Fmetrics'])
    expect((await tab.goto(`${PUBLIC_URL}/${path}`)).status()).toBe(404);
});

it('shows the API in Swagger UI, with nothing from another origin', async () => {
  const tab = await newTab();
  const [origins, complaints] = [new Set(), []];
  tab.on('request', (request) => origins.add(new URL(request.url()).origin));
  tab.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  await tab.goto(`${one.url}/docs`);
  await tab.getByText('Authenticate a client').click();
  await tab.getByText('client_secret_basic').first().waitFor();
  expect([[...origins], complaints]).toEqual([[one.url], []]);
});
