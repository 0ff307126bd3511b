import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, expect, it, vi } from 'vitest';
import { freePort } from '../../src/platform/free-port.js';
import { certificateOf } from '../support/certificate.js';
import { consentAt } from '../support/consent.js';
import { tempFolder } from '../support/files.js';
import { keyPair } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { startService } from '../support/service.js';
import { newTab, press } from './chromium.js';

const ping = await startPing(async (request, response) =>
  response.end(new URLSearchParams(await text(request)).get('consent_response')),
);
const port = await freePort();
const PUBLIC_URL = `https://gateway.test:${port}/consentry`;
const one = await startService([ping.realm('alpha')], { PUBLIC_URL });
const two = await one.sibling();
const alpha = consentAt(one, ping, 'alpha');

// The shipped example, with this test's ports and files.
const folder = tempFolder();
const key = keyPair();
const example = readFileSync('examples/nginx.conf', 'utf8')
  .replace('127.0.0.1:8081', new URL(one.url).host)
  .replace('127.0.0.1:8082', new URL(two.url).host)
  .replace('listen 443', `listen 127.0.0.1:${port}`)
  .replace(/\/etc\/consentry|\/var\/log\/nginx/g, folder);
const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
  .map((kind) => `${kind}_temp_path ${kind};`)
  .join('');
writeFileSync(
  join(folder, 'nginx.conf'),
  `daemon off; master_process off; pid nginx.pid; events {} http { ${temporary}\n${example} }`,
);
writeFileSync(join(folder, 'tls.crt'), certificateOf(key));
writeFileSync(join(folder, 'tls.key'), key.privateKey.export({ type: 'pkcs8', format: 'pem' }));
const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
  stdio: 'inherit',
  env: { PATH: `${process.env.PATH}:/usr/sbin` },
});
afterAll(() => void nginx.kill());
await vi.waitFor(() => once(connect(port, '127.0.0.1').end(), 'connect'), 10_000);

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
