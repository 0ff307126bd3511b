import { once } from 'node:events';
import { createServer } from 'node:https';
import { gzipSync } from 'node:zlib';
import { request } from 'undici';
import { afterAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { readConfiguration } from '../../../src/cli/configuration.js';
import { trustAuthorities } from '../../../src/platform/config/extra-authorities.js';
import { Metrics } from '../../../src/platform/metrics/metrics.js';
import { Fetcher } from '../../../src/platform/outbound/fetcher.js';
import { tunnelGuard } from '../../../src/platform/outbound/guarded-connector.js';
import { guardedProxyAgent } from '../../../src/platform/outbound/proxy.js';
import { consentry } from '../../support/command.js';
import { consentAt } from '../../support/consent.js';
import { emptyDatabase } from '../../support/database.js';
import { tempFile } from '../../support/files.js';
import { sendJson, serve } from '../../support/loopback-server.js';
import { startPing } from '../../support/ping.js';
import { BEHIND_PROXY, startProxy } from '../../support/proxy.js';
import { ENCRYPTION_SECRET, startService } from '../../support/service.js';
import { tlsIdentity } from '../../support/tls-identity.js';
import { isSignedWith, realmWith, startReceiver, webhooksAt } from '../../support/webhooks.js';

// Every connection here ends at this file's own loopback servers.
const ping = await startPing();
const received = [];
function answer({ url, headers, socket }, response) {
  received.push({ ...headers, servername: socket.servername });
  if (url === '/large') response.end('x'.repeat(300_000));
  else if (url === '/gzip') response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('{}'));
  else sendJson(response, ping.jwks);
}
const identity = tlsIdentity(BEHIND_PROXY);
trustAuthorities([identity.cert]);
const secureServer = createServer(identity, answer).listen(0, '127.0.0.1');
await once(secureServer, 'listening');
afterAll(() => secureServer.close().closeAllConnections());

const [securePort, plainPort] = [secureServer.address().port, Number(new URL(await serve(answer)).port)];
const [SECURE, PLAIN] = [`https://${BEHIND_PROXY}:${securePort}`, `http://${BEHIND_PROXY}:${plainPort}`];
const proxy = await startProxy([securePort, plainPort]);
const locked = await startProxy([securePort, plainPort], { credentials: 'bank:p@ss/0123456789-secret' });
const BOTH = { HTTPS_PROXY: proxy.url, HTTP_PROXY: proxy.url };
beforeEach(() => [received, proxy.asked].forEach((list) => list.splice(0)));

async function fetched(url, env, { owner = 'operator', envFile = undefined } = {}) {
  const fetcher = new Fetcher((await readConfiguration(env, envFile)).settings, new Metrics());
  onTestFinished(() => fetcher.onApplicationShutdown());
  return fetcher.text(url, { owner, headers: {} }).catch((error) => error.message);
}
const KEYS = JSON.stringify(ping.jwks);

describe("the operator's URL", () => {
  it.each([
    ['HTTPS_PROXY', { HTTPS_PROXY: proxy.url }],
    ['https_proxy, which comes first', { https_proxy: proxy.url, HTTPS_PROXY: locked.url }],
    ['a proxy without a scheme', { HTTPS_PROXY: proxy.host }],
    ['HTTPS_PROXY_FILE', { HTTPS_PROXY_FILE: tempFile('proxy', `${proxy.url}/\n`) }],
    ['https_proxy in .env', {}, `https_proxy=${proxy.url}`],
    ['the environment before .env', { HTTPS_PROXY: proxy.url }, `https_proxy=${locked.url}`],
  ])('is tunnelled by name through %s', async (_, env, file = '') => {
    expect(await fetched(SECURE, env, { envFile: tempFile('.env', file) })).toBe(KEYS);
    expect(proxy.asked).toEqual([`CONNECT ${BEHIND_PROXY}:${securePort}`]);
  });

  it('goes to HTTP_PROXY as a plain request if it is http', async () => {
    expect(await fetched(`${PLAIN}/keys`, { http_proxy: proxy.url })).toBe(KEYS);
    expect(proxy.asked).toEqual([`GET ${PLAIN}/keys`]);
  });

  it("passes the proxy by if it is in NO_PROXY, on loopback, or of the other variable's scheme", async () => {
    expect(await fetched(SECURE, { ...BOTH, no_proxy: '.test' })).toMatch(/getaddrinfo/);
    expect(await fetched(PLAIN, { HTTPS_PROXY: proxy.url })).toMatch(/getaddrinfo/);
    expect(await fetched(`http://127.0.0.1:${plainPort}`, BOTH)).toBe(KEYS);
    expect(proxy.asked).toEqual([]);
  });

  it.each([SECURE, PLAIN])('keeps its size limit through a proxy (%#)', async (origin) => {
    expect(await fetched(`${origin}/large`, BOTH)).toMatch(/over the limit of 262144 bytes/);
  });

  it('still needs a certificate for its name', async () => {
    expect(await fetched(`https://x.${BEHIND_PROXY}:${securePort}`, BOTH)).toMatch(/does not match/);
  });
});

describe("a client's URL", () => {
  const asClient = { owner: 'client' };

  it.each(['127.0.0.1', 'localhost', '0x7f.1', '[::ffff:127.0.0.1]'])('is refused at %s', async (host) => {
    expect(await fetched(`http://${host}:${plainPort}`, BOTH, asClient)).toMatch(/not at a public address/);
    expect([proxy.asked, received]).toEqual([[], []]);
  });

  it.each([SECURE, PLAIN])(
    'is refused if only the proxy can resolve it, unless it is allowed (%#)',
    async (url) => {
      expect(await fetched(url, BOTH, asClient)).toMatch(/cannot be resolved here.*OUTBOUND_ALLOWED_HOSTS/);
      expect(proxy.asked).toEqual([]);
      expect(await fetched(url, { ...BOTH, OUTBOUND_ALLOWED_HOSTS: BEHIND_PROXY }, asClient)).toBe(KEYS);
    },
  );

  const through = (guard, url) => {
    const dispatcher = guardedProxyAgent({ uri: proxy.url }, guard);
    onTestFinished(() => dispatcher.destroy());
    return request(url, { dispatcher }).then(({ body }) => body.text());
  };

  it('is not given to the proxy if its name resolves to a private address', async () => {
    await expect(through(tunnelGuard([]), `https://localhost:${securePort}`)).rejects.toThrow(
      /not at a public address/,
    );
    expect(proxy.asked).toEqual([]);
  });

  it('is tunnelled to the address that was checked, under its own name', async () => {
    const checked = () => Promise.resolve(['127.0.0.1']);
    expect(await through(checked, SECURE)).toBe(KEYS);
    expect(proxy.asked).toEqual([`CONNECT 127.0.0.1:${securePort}`]);
    expect(received).toMatchObject([{ host: new URL(SECURE).host, servername: BEHIND_PROXY }]);
    await expect(through(checked, `https://x.${BEHIND_PROXY}:${securePort}`)).rejects.toThrow(
      /does not match/,
    );
  });
});

describe('a proxy', () => {
  const realms = [ping.realm('alpha', { jwks_uri: `${SECURE}/keys` })];

  it('gets its credentials, and the server behind it does not', async () => {
    const HTTPS_PROXY = `http://bank:p%40ss%2F0123456789-secret@${locked.host}`;
    expect((await consentAt(await startService(realms, { HTTPS_PROXY }), ping, 'alpha').ask()).asks).toBe(
      true,
    );
    expect(JSON.stringify(received)).not.toContain('authorization');
  });

  it.each([
    [`http://bank:0123456789-secret@${locked.host}`, /the proxy answered HTTP 407/],
    [`socks5://bank:0123456789-secret@${proxy.host}`, /must be an http or https URL/],
    [`http://bank:1/0123456789-secret@${proxy.host}`, /must be an http or https URL/],
    ['0123456789-secret is no URL', /must be an http or https URL/],
  ])('at %s stops no start, and is named as the cause of a failed fetch', async (HTTPS_PROXY, cause) => {
    const service = await startService(realms, { HTTPS_PROXY });
    const consent_request = await consentAt(service, ping, 'alpha').request();
    const { status } = await service.fetch(`/realms/alpha/consent?consent_request=${consent_request}`);
    expect(status).toBe(503);
    expect(JSON.stringify(service.logs)).toMatch(new RegExp(`through HTTPS_PROXY failed: .*${cause.source}`));
    await service.stop();
  });

  it('carries webhooks, which arrive as they were signed', async () => {
    const receiver = await startReceiver();
    const { port } = new URL(receiver.url);
    const [own, url] = [await startProxy([Number(port)]), `http://${BEHIND_PROXY}:${port}/events`];
    const service = await startService([realmWith([receiver.webhook({ url })])], { HTTP_PROXY: own.url });
    await webhooksAt(service).write('demo');
    await receiver.gets('demo');
    expect(isSignedWith(receiver.secret, receiver.deliveries[0])).toBe(true);
    expect(own.asked).toEqual([`POST ${url}`]);
  });

  it('is used by doctor, with an authority that .env names', async () => {
    const doctor = consentry(['doctor'], {
      ENV_FILE: tempFile('.env', `HTTPS_PROXY=${proxy.url}\nNODE_EXTRA_CA_CERTS=${identity.file}`),
      DATABASE_URL: await emptyDatabase(),
      KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
      AS_ISSUER: ping.issuer,
      AS_JWKS_URI: SECURE,
    });
    await doctor.exited;
    expect(doctor.stdout).toContain('Requests can be verified');
  });
});

it('asks for an uncompressed answer, and says so if it gets another', async () => {
  expect(await fetched(`http://127.0.0.1:${plainPort}/gzip`, {})).toMatch(/compressed with "gzip"/);
  expect(received).toMatchObject([{ 'accept-encoding': 'identity' }]);
});
