import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Sweeper } from '../../src/platform/database/sweeper.js';
import { certificateOf } from '../support/certificate.js';
import { assertionOf, ISSUER, JWT_BEARER, withKeys } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { keyPair, unsigned } from '../support/keys.js';
import { sendJson, serve } from '../support/loopback-server.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const [rsa, next, stranger] = ['rsa', 'next', 'rsa'].map((kid) => keyPair('RSA', { kid }));
const [ec, edwards] = [keyPair('P-256', { kid: 'ec' }), keyPair('Ed25519', { kid: 'ed' })];
const pem = rsa.publicKey.export({ type: 'spki', format: 'pem' });

const host = { keys: [rsa.jwk], fetched: [] };
const origin = await serve((request, response) => {
  host.fetched.push(request.url);
  sendJson(
    response,
    { keys: request.url === '/strangers' ? [stranger.jwk] : host.keys },
    request.url === '/down' ? 500 : 200,
  );
});

const byKey = (client_id, source) => ({
  client_id,
  token_endpoint_auth_method: 'private_key_jwt',
  ...source,
});
const clients = [
  withKeys('app', [next, rsa, ec, edwards], { assertion_issuers: ['https://signer.example'] }),
  withKeys('other', [stranger]),
  withKeys('with-secret', [rsa], { client_secret: SHARED_SECRET }),
  withKeys('short-secret', [rsa], { client_secret: 'x'.repeat(31) }),
  withKeys('mislabelled', [{ jwk: { ...rsa.jwk, use: 'sig', alg: 'RSA-OAEP-256' } }]),
  byKey('certificate', { public_key: certificateOf(rsa) }),
  byKey('pem', { public_key: pem }),
  byKey('pem-on-one-line', { public_key: pem.replaceAll('\n', ' ') }),
  byKey('uri', { jwks_uri: `${origin}/keys` }),
  byKey('down', { jwks_uri: `${origin}/down` }),
  {
    client_id: 'hmac',
    token_endpoint_auth_method: 'client_secret_jwt',
    client_secret: SHARED_SECRET,
    jwks: { keys: [rsa.jwk] },
  },
  { client_id: 'basic', client_secret: SHARED_SECRET },
];
const realms = [
  { id: 'alpha', issuer: ISSUER, additional_audiences: ['https://gateway.example/token'], clients },
  { id: 'beta', issuer: ISSUER, token_endpoint: 'https://as.example.com/token', clients },
  { id: 'fapi1', issuer: ISSUER, profile: 'fapi1-advanced', clients },
  {
    id: 'fapi2',
    issuer: ISSUER,
    profile: 'fapi2',
    clock_skew_seconds: 0,
    additional_audiences: ['extra'],
    clients,
  },
  { id: 'fapi2-lax', issuer: ISSUER, profile: 'fapi2', clock_skew_seconds: 600, clients },
];
const service = await startService(realms, { OUTBOUND_ALLOWED_HOSTS: '127.0.0.1' });

const send = (params, { realm = 'alpha', on = service, ...rest } = {}) =>
  on.api('POST', `/${realm}/client-authentication`, { params, ...rest });
const app = async (claims = {}, options = {}) => send(await assertionOf('app', rsa, claims), options);
const expectAllowed = ({ json }, client_id = 'app', method = 'private_key_jwt') =>
  expect(json).toEqual({ allowed: true, client_id, method });

describe('the four sources of keys', () => {
  it.each(['certificate', 'pem', 'pem-on-one-line'])('a %s verifies, whatever the kid', async (id) => {
    expectAllowed(await send(await assertionOf(id, rsa, {}, { alg: 'RS256', kid: 'anything' })), id);
    expectRefusal(await send(await assertionOf(id, stranger)), 'client_assertion.signature');
  });

  it.each(['HS256', 'HS384', 'HS512'])(
    'a secret verifies %s, also for a private_key_jwt client',
    async (alg) => {
      for (const id of ['hmac', 'with-secret'])
        expectAllowed(await send(await assertionOf(id, SHARED_SECRET, {}, { alg })), id, 'client_secret_jwt');
      expectRefusal(
        await send(await assertionOf('hmac', `${SHARED_SECRET}x`, {}, { alg })),
        'client_assertion.signature',
      );
    },
  );

  it('a secret under 32 octets is no key, and neither is a public key', async () => {
    expectRefusal(
      await send(await assertionOf('short-secret', 'x'.repeat(31))),
      'client_assertion.key',
      /32 octets/,
    );
    expectRefusal(await send(await assertionOf('pem', pem)), 'client_assertion.key');
  });

  it.each([
    ['RS256', rsa],
    ['PS512', next],
    ['ES256', ec],
    ['EdDSA', edwards],
    ['Ed25519', edwards],
  ])('a JWK Set verifies %s with any of its keys, with or without a kid', async (alg, key) => {
    for (const kid of [key.kid, undefined])
      expectAllowed(await send(await assertionOf('app', key, {}, { alg, kid })));
  });

  it("a JWK labelled like the manual's sample verifies", async () => {
    expectAllowed(await send(await assertionOf('mislabelled', rsa, {}, { alg: 'RS256' })), 'mislabelled');
  });

  it('a JWKS URI is cached, and followed through a rotation', async () => {
    for (const key of [rsa, rsa]) expectAllowed(await send(await assertionOf('uri', key)), 'uri');
    host.keys = [next.jwk];
    expectAllowed(await send(await assertionOf('uri', next)), 'uri');
    expectRefusal(await send(await assertionOf('uri', rsa)), 'client_assertion.key');
    expect(host.fetched).toEqual(['/keys', '/keys']);
  });

  it("a JWKS URI that is down is not the client's fault", async () => {
    const response = await send(await assertionOf('down', rsa));
    expectRefusal(response, 'client_assertion.keys_unavailable', /HTTP 500/);
    expect(response.json).toMatchObject({ status: 503, error: 'temporarily_unavailable' });
  });

  it('keys in the header are never used or fetched', async () => {
    const header = {
      jwk: stranger.jwk,
      jku: `${origin}/strangers`,
      x5u: `${origin}/strangers`,
      x5c: [certificateOf(stranger).replace(/-.*-|\n/g, '')],
    };
    expectRefusal(await send(await assertionOf('app', stranger, {}, header)), 'client_assertion.signature');
    expect(host.fetched).not.toContain('/strangers');
  });
});

describe('claims', () => {
  it.each([
    ['the token endpoint', `${ISSUER}/access_token`, {}],
    ['the issuer', ISSUER, {}],
    ['a list that has one of them', ['elsewhere', ISSUER], {}],
    ['an additional audience', 'https://gateway.example/token', {}],
    ['the endpoint called', `${ISSUER}/introspect`, { endpoint: `${ISSUER}/introspect` }],
    ["a realm's own token endpoint", 'https://as.example.com/token', { realm: 'beta' }],
  ])('aud may be %s', async (_, aud, options) => expectAllowed(await app({ aud }, options)));

  it.each([[`${ISSUER}/`], [`${ISSUER}/introspect`], [[]], [[[ISSUER]]], [{}], [undefined]])(
    'aud may not be %j',
    async (aud) => {
      expectRefusal(await app({ aud }), 'client_assertion.audience', /expected one of/);
    },
  );

  it("iss may be a listed third party, whose JWT still needs the client's key", async () => {
    expectAllowed(await app({ iss: 'https://signer.example' }));
    expectRefusal(
      await send(await assertionOf('app', stranger, { iss: 'other' })),
      'client_assertion.signature',
    );
    for (const iss of ['other', undefined, ['app']])
      expectRefusal(await app({ iss }), 'client_assertion.issuer');
  });

  it('sub must be the client, and agree with client_id', async () => {
    expectAllowed(await send({ ...(await assertionOf('app', rsa)), client_id: 'app' }));
    expectRefusal(
      await send({ ...(await assertionOf('app', rsa)), client_id: 'other' }),
      'client_authentication.client_id',
    );
    expectRefusal(await app({ sub: 'nobody' }), 'client_authentication.unknown_client');
    for (const sub of [undefined, 7, ['app']])
      expectRefusal(await app({ sub }), 'client_assertion.malformed', /sub/);
  });

  it('exp may be at most 30 minutes ahead', async () => {
    expectAllowed(await app({ exp: clock.seconds() + 1800 }));
    expect((await app({ exp: clock.seconds() + 3600 })).json).toEqual({
      allowed: false,
      status: 401,
      error: 'invalid_client',
      error_description: 'JWT expiration time is unreasonable',
      rule: 'client_assertion.lifetime',
      detail: expect.stringMatching(/^exp is 3(600|59\d) s ahead; the limit is 1800 s$/),
    });
    for (const exp of [clock.seconds() + 1810, Date.now()])
      expectRefusal(await app({ exp }), 'client_assertion.lifetime');
  });

  it('times are read with the skew, and iat is optional', async () => {
    const now = clock.seconds();
    for (const claims of [
      { iat: undefined },
      { iat: now + 25, nbf: now + 25 },
      { iat: 1 },
      { exp: now - 20 },
      { exp: now + 0.5 },
    ])
      expectAllowed(await app(claims));
    expectRefusal(await app({ exp: now - 30 }), 'client_assertion.expired');
    for (const name of ['iat', 'nbf'])
      expectRefusal(await app({ [name]: now + 50 }), 'client_assertion.not_yet_valid', new RegExp(name));
  });

  it.each([
    { exp: undefined },
    { exp: '1' },
    { exp: null },
    { iat: 'now' },
    { nbf: [1] },
    { jti: 7 },
    { jti: '' },
  ])('%j has the wrong type', async (claims) => {
    expectRefusal(await app(claims), 'client_assertion.claims', new RegExp(Object.keys(claims)[0]));
  });

  it('jti is required with openid, and otherwise optional', async () => {
    const params = await assertionOf('app', rsa, { jti: undefined });
    for (const scope of [undefined, 'read', 'openid2 OPENID'])
      expectAllowed(await send({ ...params, scope }));
    expectRefusal(await send({ ...params, scope: 'read  openid' }), 'client_assertion.jti');
  });

  it('a request object is no assertion', async () => {
    expectRefusal(await app({ response_type: 'code' }), 'client_assertion.purpose');
    expectRefusal(
      await send(await assertionOf('app', rsa, {}, { typ: 'oauth-authz-req+jwt' })),
      'client_assertion.purpose',
    );
  });

  it('no value of any claim causes a fault', async () => {
    const name = fc.constantFrom('iss', 'sub', 'aud', 'exp', 'nbf', 'iat', 'jti');
    await fc.assert(
      fc.asyncProperty(name, fc.jsonValue({ stringUnit: 'binary' }), async (claim, value) => {
        expect((await send(await assertionOf('hmac', SHARED_SECRET, { [claim]: value }))).status).toBe(200);
      }),
      { seed: 20_263, numRuns: 200 },
    );
  });
});

describe('the form of an assertion', () => {
  it('may be a raw form, as the manual sends it', async () => {
    expectAllowed(
      await send(`${new URLSearchParams(await assertionOf('app', rsa))}&grant_type=client_credentials`),
    );
  });

  it('needs both parameters', async () => {
    const { client_assertion } = await assertionOf('app', rsa);
    for (const params of [
      { client_assertion },
      { client_assertion, client_assertion_type: 'jwt' },
      { client_assertion_type: JWT_BEARER },
    ]) {
      expectRefusal(await send(params), 'client_assertion.type');
    }
  });

  it('must be a JWT, signed as the client is registered to', async () => {
    const sending = (client_assertion) => send({ client_assertion, client_assertion_type: JWT_BEARER });
    for (const text of ['abc', 'a.b.c', 'a.b.c.d.e'])
      expectRefusal(await sending(text), 'client_assertion.malformed');
    expectRefusal(await sending(unsigned({ sub: 'app' })), 'client_assertion.algorithm', /"none"/);
    expectRefusal(await send(await assertionOf('hmac', rsa)), 'client_assertion.algorithm', /HS256/);
    expectRefusal(await send(await assertionOf('basic', SHARED_SECRET)), 'client_authentication.method');
  });

  it('tells a forger nothing about the client or the claims', async () => {
    const forgeries = ['nobody', 'app', 'basic', 'hmac'].map((id) =>
      assertionOf(id, stranger, { exp: 1e9 * 5 }),
    );
    for (const params of await Promise.all(forgeries)) {
      expect((await send(params)).json).toMatchObject({
        status: 401,
        error: 'invalid_client',
        error_description: 'Client authentication failed',
      });
    }
  });
});

describe('single use', () => {
  it('gives 50 concurrent uses across two instances exactly one success', async () => {
    const instances = [service, await service.sibling()];
    const params = await assertionOf('app', rsa);
    const responses = await Promise.all(
      Array.from({ length: 50 }, (_, index) => send(params, { on: instances[index % 2] })),
    );
    const refused = responses.filter(({ json }) => !json.allowed);
    expect(refused).toHaveLength(49);
    for (const response of refused) expectRefusal(response, 'client_assertion.replayed');
  });

  it('is by jti, for one client in one realm', async () => {
    const jti = `\0${'long'.repeat(5000)}`;
    expectAllowed(await app({ jti }));
    expectRefusal(await app({ jti, exp: clock.seconds() + 99 }), 'client_assertion.replayed');
    expectAllowed(await app({ jti }, { realm: 'beta' }));
    expectAllowed(await send(await assertionOf('other', stranger, { jti })), 'other');
  });

  it('is not spent by an assertion that fails another check', async () => {
    await send(await assertionOf('app', stranger, { jti: 'kept' }));
    await app({ jti: 'kept', aud: 'elsewhere' });
    expectAllowed(await app({ jti: 'kept' }));
  });

  it('is remembered until exp and the skew have passed, and then swept', async () => {
    const params = await assertionOf('app', rsa, { exp: clock.seconds() + 1800 });
    await send(params);
    clock.advance(1820);
    await service.app.get(Sweeper).sweep();
    expectRefusal(await send(params), 'client_assertion.replayed');
    clock.advance(80);
    await service.app.get(Sweeper).sweep();
    expect(await service.sql('SELECT * FROM used_assertions')).toEqual([]);
  });
});

describe.each(['fapi1', 'fapi2'])('in %s', (realm) => {
  it('takes PS256 and ES256 with a jti, from private_key_jwt clients alone', async () => {
    expectAllowed(await app({}, { realm }));
    expectAllowed(await send(await assertionOf('app', ec, {}, { alg: 'ES256' }), { realm }));
    expectRefusal(
      await send(await assertionOf('app', rsa, {}, { alg: 'RS256' }), { realm }),
      'client_assertion.algorithm',
    );
    expectRefusal(
      await send(await assertionOf('with-secret', SHARED_SECRET), { realm }),
      'client_assertion.algorithm',
    );
    expectRefusal(
      await send(await assertionOf('hmac', SHARED_SECRET), { realm }),
      'client_authentication.profile',
    );
    expectRefusal(await app({ jti: undefined }, { realm }), 'client_assertion.jti');
  });

  it('takes Ed25519, and an audience other than the issuer, as the profile says', async () => {
    const allowed = async (response) => (await response).json.allowed;
    expect(await allowed(send(await assertionOf('app', edwards, {}, { alg: 'Ed25519' }), { realm }))).toBe(
      realm === 'fapi2',
    );
    for (const aud of [[ISSUER], `${ISSUER}/access_token`])
      expect(await allowed(app({ aud }, { realm }))).toBe(realm === 'fapi1');
  });
});

it("holds fapi2 to its own bounds, whatever the realm's skew and audiences", async () => {
  expectAllowed(await app({ iat: clock.seconds() + 10, nbf: clock.seconds() + 10 }, { realm: 'fapi2' }));
  expectRefusal(
    await app({ nbf: clock.seconds() + 70 }, { realm: 'fapi2-lax' }),
    'client_assertion.not_yet_valid',
  );
  expectRefusal(
    await app({ aud: 'extra' }, { realm: 'fapi2', endpoint: 'extra' }),
    'client_assertion.audience',
    /fapi2/,
  );
});
