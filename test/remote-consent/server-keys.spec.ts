import { expect, it, vi } from 'vitest';
import { clock } from '../support/clock.js';
import { consentAt } from '../support/consent.js';
import { keyPair } from '../support/keys.js';
import { sendJson, serve } from '../support/loopback-server.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, startService } from '../support/service.js';

const ping = await startPing();
const [first, second] = [keyPair('P-256', { kid: 'first' }), keyPair('P-256', { kid: 'second' })];

const hosts = Array.from({ length: 16 }, () => ({ fetches: 0, answer: undefined }));
const origin = await serve((request, response) => {
  const host = hosts[Number(request.url.slice(1))];
  host.fetches++;
  host.answer(response);
});
const service = await startService(
  hosts.map((_, index) => ping.realm(`r${index}`, { jwks_uri: `${origin}/${index}` })),
);

const publishing =
  (...keys) =>
  (response) =>
    sendJson(response, { keys });
const down = (response) => response.writeHead(502).end();

/** A realm with a JWKS host of its own, and so a cache of its own. */
let used = 0;
function realmWith(answer) {
  const realm = consentAt(service, ping, `r${used}`);
  return Object.assign(hosts[used++], {
    answer,
    realm,
    open: async (key, header = {}) =>
      realm.open(await ping.sign(ping.claims(), { alg: 'ES256', key, ...header })),
  });
}

it('shares one fetch, and keeps the keys for an hour', async () => {
  const host = realmWith(publishing(first.jwk));
  const pages = await Promise.all(Array.from({ length: 10 }, () => host.open(first)));
  expect(pages.every((page) => page.asks)).toBe(true);

  host.answer = publishing(second.jwk);
  clock.advance(3500);
  expect([(await host.open(first)).asks, host.fetches]).toEqual([true, 1]);
  clock.advance(101);
  expectRefusal(await host.open(first), 'consent_request.key');
});

it.each([
  ['under a new kid', second.jwk, {}],
  ['under the same kid', { ...second.jwk, kid: 'first' }, { kid: 'first' }],
  ['with no kid in the request', second.jwk, { kid: undefined }],
])('follows a rotation %s at once', async (_, jwk, header) => {
  const host = realmWith(publishing(first.jwk));
  await host.open(first);
  host.answer = publishing(jwk);
  const pages = await Promise.all([1, 2, 3].map(() => host.open(second, header)));
  expect([pages.every((page) => page.asks), host.fetches]).toEqual([true, 2]);
});

it('refetches at most once a minute for keys that it does not know', async () => {
  const host = realmWith(publishing(first.jwk));
  await host.open(first);
  for (const kid of ['a', 'b', 'c']) expectRefusal(await host.open(second, { kid }), 'consent_request.key');
  expect(host.fetches).toBe(2);
  clock.advance(61);
  await host.open(second);
  expect(host.fetches).toBe(3);
});

it('keeps the last good keys for six hours of an outage, then fails closed, then recovers', async () => {
  const host = realmWith(publishing(first.jwk));
  await host.open(first);
  host.answer = down;
  clock.advance(5.9 * 3600);
  expect([(await host.open(first)).asks, (await host.open(first)).asks, host.fetches]).toEqual([
    true,
    true,
    2,
  ]);

  clock.advance(0.2 * 3600);
  const page = await host.open(first);
  expectRefusal(page, 'consent_request.keys_unavailable', /HTTP 502/);
  expect([page.status, page.headers.get('retry-after')]).toEqual([503, '5']);

  host.answer = publishing(first.jwk);
  clock.advance(3);
  expect((await host.open(first)).asks).toBe(true);
});

it.each([
  [
    'a redirect',
    (response) => response.writeHead(302, { location: `${ping.issuer}/jwk_uri` }).end(),
    /redirects are not followed/,
  ],
  [
    'too much',
    (response) => sendJson(response, { keys: [first.jwk], padding: 'x'.repeat(262_144) }),
    /limit of 262144 bytes/,
  ],
  ['a login page', (response) => response.end('<html>'), /not valid JSON/],
  ['other JSON', (response) => sendJson(response, []), /not a JWK Set/],
  ['half an answer', (response) => response.write('{"keys":'), /limit of 5 s/],
])('is unavailable when the host sends %s', async (_, answer, detail) => {
  expectRefusal(await realmWith(answer).open(first), 'consent_request.keys_unavailable', detail);
});

it('holds up nobody else while one host is slow', async () => {
  let waiting;
  const slow = realmWith((response) => (waiting = response));
  const held = slow.open(first);
  await vi.waitUntil(() => waiting, 10_000);
  expect((await realmWith(publishing(first.jwk)).open(first)).asks).toBe(true);
  publishing(first.jwk)(waiting);
  expect((await held).asks).toBe(true);
});

it("reads a set with Ping's quirks, and passes over keys that it cannot use", async () => {
  const [signing, encryption] = [ping.signing.RSA.jwk, ping.encryption[0].jwk];
  const withLeadingZero = Buffer.concat([Buffer.of(0), Buffer.from(signing.n, 'base64url')]).toString(
    'base64url',
  );
  const weak = keyPair('RSA', { kid: 'weak' }, 1024);
  const { realm } = realmWith(
    publishing(
      null,
      { kty: 'unknown' },
      weak.jwk,
      { ...signing, alg: 'RS512' },
      { ...signing, alg: 'PS256', n: withLeadingZero, x5c: ['not a certificate'] },
      { ...signing, kid: 'mislabelled', alg: 'RSA-OAEP-256' },
      { ...keyPair().jwk, use: 'enc', kid: encryption.kid, alg: 'RSA1_5' },
      { ...encryption, alg: 'RSA-OAEP-256' },
    ),
  );
  for (const header of [{ alg: 'PS256' }, { alg: 'RS512' }, { alg: 'RS256', kid: 'mislabelled' }]) {
    const page = await realm.open(
      await ping.encrypt(await ping.sign(ping.claims(), header), await realm.jwks()),
    );
    expect((await realm.read(await page.submit())).outer.kid).toBe(encryption.kid);
  }
  expectRefusal(await realm.open(await ping.sign(ping.claims(), { kid: 'weak' })), 'consent_request.key');
  expectRefusal(await realm.open(await ping.sign(ping.claims(), { alg: 'RS384' })), 'consent_request.key');
});
