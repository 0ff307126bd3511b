import { describe, expect, it } from 'vitest';
import { CIPHERS, PROFILES, realmFor } from '../support/algorithms.js';
import { consentAt } from '../support/consent.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const ping = await startPing();
const signingKeysOnly = { jwks_uri: undefined, jwks: { keys: [ping.signing.RSA.jwk] } };
const service = await startService([
  ...PROFILES.map((profile) => realmFor(ping, profile)),
  ...['auto', 'always', 'never'].map((encrypt) => ping.realm(encrypt, { response: { encrypt } })),
  ping.realm('no-encryption-key', signingKeysOnly),
  ping.realm('short-secret', { shared_secret: 'short' }),
]);

it.each(PROFILES)(
  'completes with $signing in $alg and $enc, taking every cipher',
  async ({ id, signing, alg, enc }) => {
    const realm = consentAt(service, ping, id);
    for (const cipher of CIPHERS) {
      const signed = await ping.sign(ping.claims(), { alg: signing });
      const page = await realm.open(await ping.encrypt(signed, await realm.jwks(), { alg, enc: cipher }));
      expect(await realm.read(await page.submit())).toMatchObject({
        claims: { decision: true },
        inner: { alg: signing },
        outer: { alg, enc },
      });
    }
  },
);

it.each(PROFILES)(
  'publishes one encryption key at most for $alg, and nothing private',
  async ({ id, alg }) => {
    const { keys } = await consentAt(service, ping, id).jwks();
    expect(keys.filter(({ use }) => use === 'enc').map((key) => key.alg)).toEqual(
      /^(RSA|ECDH)/.test(alg) ? [alg] : [],
    );
    expect(new Set(keys.map(({ kid }) => kid)).size).toBe(keys.length);
    expect(keys.filter((key) => 'd' in key || 'k' in key || 'p' in key)).toEqual([]);
  },
);

describe('response encryption', () => {
  it.each([
    ['auto', true, true],
    ['auto', false, false],
    ['always', false, true],
    ['never', true, false],
  ])('%s, for a request encrypted: %s, is %s', async (id, requestEncrypted, expected) => {
    const realm = consentAt(service, ping, id);
    const page = await realm.open(requestEncrypted ? await realm.request() : await ping.sign(ping.claims()));
    expect((await realm.read(await page.submit())).outer !== undefined).toBe(expected);
  });

  it('fails before asking, rather than falling back to plain', async () => {
    const page = await consentAt(service, ping, 'no-encryption-key').ask();
    expectRefusal(page, 'consent_response.encryption_key', /RSA-OAEP-256/);
    expect(page).toMatchObject({ status: 503, asks: false, consentResponse: undefined });
  });
});

it('refuses HMAC under a wrong secret, and under one that is too short to be a key', async () => {
  const sign = (secret) => ping.sign(ping.claims(), { alg: 'HS256', secret });
  expectRefusal(
    await consentAt(service, ping, 'profile-0').open(await sign(`${SHARED_SECRET}x`)),
    'consent_request.signature',
  );
  expectRefusal(
    await consentAt(service, ping, 'short-secret').open(await sign('short')),
    'consent_request.key',
    /32 octets/,
  );
});
