import { CompactEncrypt } from 'jose';
import { createPublicKey } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { clientNamed, objectClaims, REQUEST, requestObject } from '../support/authorizations.js';
import { assertionOf, ISSUER } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { keyPair, secretKey, unsigned } from '../support/keys.js';
import { serve } from '../support/loopback-server.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const [key, stranger] = [keyPair('RSA', { kid: 'one' }), keyPair('RSA', { kid: 'one' })];
const hosted = { body: '', fetches: 0 };
const origin = await serve((request, response) => {
  hosted.fetches++;
  response.writeHead(request.url === '/object' ? 200 : 404).end(hosted.body);
});

const keys = { jwks: { keys: [key.jwk] }, client_secret: SHARED_SECRET };
const clients = [
  clientNamed('app', {
    ...keys,
    request_uris: [
      `${origin}/object#registered`,
      `${origin}/missing`,
      origin.replace('127.0.0.1', 'localhost'),
    ],
  }),
  clientNamed('signing', { ...keys, require_signed_request_object: true }),
  clientNamed('unreachable', { jwks_uri: `${origin}/missing` }),
];
const realm = (id, rest = {}) => ({ id, issuer: ISSUER, clients, ...rest });
const service = await startService(
  [
    realm('alpha'),
    realm('jar', { request_objects: { processing: 'jar' } }),
    realm('timed', { request_objects: { require_exp: true, require_nbf: true } }),
    realm('bounded', { request_objects: { max_lifetime_seconds: 600, max_age_seconds: 120 } }),
    realm('fapi1', { profile: 'fapi1-advanced' }),
  ],
  { OUTBOUND_ALLOWED_HOSTS: '127.0.0.1' },
);

const OUTSIDE = { client_id: 'app', response_type: 'code', scope: 'openid' };
const resolve = (params, id = 'alpha') => service.api('POST', `/${id}/request-objects/resolve`, { params });
const byValue = async (request, outside = {}, id = 'alpha') =>
  resolve({ ...OUTSIDE, request: await request, ...outside }, id);
const signed = (claims = {}, header = {}) => requestObject(key, claims, header);

async function encrypted(content, header = {}, id = 'alpha') {
  const jwk = (await service.fetch(`/realms/${id}/jwks`)).json.keys.find(({ use }) => use === 'enc');
  return new CompactEncrypt(Buffer.from(await content))
    .setProtectedHeader({ alg: 'RSA-OAEP-256', enc: 'A256GCM', kid: jwk.kid, ...header })
    .encrypt(
      header.alg === 'A256KW'
        ? secretKey(SHARED_SECRET, 'A256KW')
        : createPublicKey({ key: jwk, format: 'jwk' }),
    );
}

it('passes on a request that has no object', async () => {
  expect((await resolve(REQUEST)).json).toEqual({ allowed: true, rules: null, params: REQUEST });
  expectRefusal(await resolve({ scope: 'openid' }), 'parameter.missing', /client_id/);
});

describe('the general rules', () => {
  it.each([
    ['signed', () => signed()],
    ["signed with the client's secret", () => requestObject(SHARED_SECRET)],
    ['signed and encrypted', () => encrypted(signed())],
    ["encrypted with the client's secret", () => encrypted(signed(), { alg: 'A256KW' })],
    ['compressed', () => encrypted(signed(), { zip: 'DEF' })],
    [
      'for a list of audiences, with no times',
      () => signed({ aud: ['other', ISSUER], exp: undefined, nbf: undefined }),
    ],
  ])('take an object that is %s', async (_, make) => {
    expect((await byValue(make())).json).toEqual({ allowed: true, rules: 'oidc', params: REQUEST });
  });

  it.each([
    ['is no JWT', () => 'abc', 'malformed'],
    ['is forged', () => requestObject(stranger), 'signature'],
    [
      'brings its own key',
      () => requestObject(stranger, {}, { jwk: stranger.jwk, jku: `${origin}/object` }),
      'signature',
    ],
    ['has an unknown kid', () => signed({}, { kid: 'two' }), 'key'],
    ['claims to be unsigned, with a signature', () => `${unsigned(objectClaims())}abcd`, 'algorithm'],
    ['is encrypted for another realm', () => encrypted(signed(), {}, 'jar'), 'decryption'],
    [
      'expands past 32 KiB',
      () => encrypted(signed({ padding: 'x'.repeat(25_000) }), { zip: 'DEF' }),
      'too_large',
    ],
    ['is signed, without iss', () => signed({ iss: undefined }), 'issuer'],
    ['is signed, without aud', () => signed({ aud: undefined }), 'audience'],
    [
      'is encrypted, without iss',
      () => encrypted(JSON.stringify(objectClaims({ iss: undefined }))),
      'issuer',
    ],
    ['is encrypted, without aud', () => encrypted(unsigned(objectClaims({ aud: undefined }))), 'audience'],
    ['is from another issuer', () => unsigned({ iss: 'other' }), 'issuer'],
    ['is for the token endpoint', () => signed({ aud: `${ISSUER}/access_token` }), 'audience'],
    ['has expired, though exp is not required', () => signed({ exp: clock.seconds() - 31 }), 'expired'],
    [
      'is not valid yet, though nbf is not required',
      () => signed({ nbf: clock.seconds() + 60 }),
      'not_yet_valid',
    ],
    ['has a time that is text', () => signed({ exp: 'soon' }), 'claims'],
    ['holds a request', () => signed({ request: 'a.b.c' }), 'nested'],
    ['holds a request_uri', () => signed({ request_uri: origin }), 'nested'],
    ['is a client assertion', async () => (await assertionOf('app', key)).client_assertion, 'purpose'],
    ['names another client', () => signed({ client_id: 'signing', iss: 'app' }), 'client_id'],
  ])('refuse an object that %s', async (_, make, rule) => {
    const response = await byValue(make());
    expectRefusal(response, `request_object.${rule}`);
    expect(response.json.error).toBe('invalid_request_object');
  });

  it('require exp and nbf where the realm does', async () => {
    expect((await byValue(signed(), {}, 'timed')).json.allowed).toBe(true);
    for (const id of ['timed', 'bounded', 'fapi1']) {
      for (const name of ['exp', 'nbf'])
        expectRefusal(
          await byValue(signed({ [name]: undefined }), {}, id),
          'request_object.claims',
          new RegExp(name),
        );
    }
  });

  it.each([
    ['bounded', -100, 500, undefined],
    ['bounded', -100, 501, /lives for 601 s/],
    ['bounded', -130, 100, /limit is 120 s/],
    ['fapi1', -3500, 100, undefined],
    ['fapi1', 0, 3601, /lives for 3601 s/],
    ['fapi1', -3610, -10, /old/],
  ])('in %s bound an nbf of %i and an exp of %i', async (id, nbf, exp, detail) => {
    const now = clock.seconds();
    const response = await byValue(signed({ nbf: now + nbf, exp: now + exp }), {}, id);
    if (detail) expectRefusal(response, 'request_object.lifetime', detail);
    else expect(response.json.allowed).toBe(true);
  });

  it('do not blame the client when its keys cannot be fetched', async () => {
    expectRefusal(
      await byValue(signed({ client_id: 'unreachable' }), { client_id: 'unreachable' }),
      'request_object.keys_unavailable',
    );
  });
});

describe('the OIDC rules', () => {
  it.each([
    ['unsigned', () => unsigned({ state: 'inside' })],
    ['encrypted alone', () => encrypted(JSON.stringify({ iss: 'app', aud: ISSUER, state: 'inside' }))],
  ])('take an object that is %s, whose values come before those of the query', async (_, make) => {
    expect((await byValue(make(), { state: 'outside', nonce: 'outside' })).json.params).toEqual({
      ...OUTSIDE,
      state: 'inside',
      nonce: 'outside',
    });
  });

  it("take an object shaped like the manual's sample, with JSON types and no response_type", async () => {
    const claims = { id_token: { acr: { essential: true, values: ['a', 'b'] } } };
    const { json } = await byValue(signed({ response_type: undefined, claims, max_age: 60, nonce: '' }), {
      response_type: 'code id_token',
      nonce: 'n',
    });
    expect(json.params).toEqual({
      ...REQUEST,
      response_type: 'code id_token',
      nonce: 'n',
      claims,
      max_age: 60,
    });
  });

  it('let the scope inside differ, and keep openid', async () => {
    expect((await byValue(signed({ scope: 'write' }))).json).toMatchObject({
      rules: 'oidc',
      params: { scope: 'openid write' },
    });
  });

  it('need response_type outside, matching in any order', async () => {
    expect(
      (await byValue(signed({ response_type: 'id_token code' }), { response_type: 'code id_token' })).json
        .allowed,
    ).toBe(true);
    expectRefusal(await byValue(signed(), { response_type: 'token' }), 'request_object.response_type');
    expectRefusal(
      await byValue(unsigned({}), { response_type: undefined }),
      'request_object.response_type',
      /inside$/,
    );
  });

  it('name the setting that would let a valid JAR request pass', async () => {
    expectRefusal(
      await byValue(signed(), { response_type: undefined }),
      'request_object.response_type',
      /processing: jar/,
    );
    expectRefusal(await byValue(signed(), { scope: undefined }), 'request_object.openid', /processing: jar/);
  });
});

describe.each([
  ['without openid', 'alpha', 'app', 'read'],
  ['by the setting', 'jar', 'app', 'openid read'],
  ['by the profile', 'fapi1', 'app', 'openid read'],
  ["by the client's setting", 'alpha', 'signing', 'openid read'],
])('the JAR rules, %s,', (_, id, client_id, scope) => {
  const outside = { client_id, response_type: 'token', scope: 'write', nonce: 'outside' };

  it('use the object alone', async () => {
    expect((await byValue(signed({ client_id, scope }), outside, id)).json).toEqual({
      allowed: true,
      rules: 'jar',
      params: { ...REQUEST, client_id, scope },
    });
  });

  it('need it signed, and with client_id', async () => {
    expectRefusal(
      await byValue(unsigned(objectClaims({ client_id, scope })), outside, id),
      'request_object.unsigned',
    );
    expectRefusal(
      await byValue(encrypted(JSON.stringify(objectClaims({ client_id, scope })), {}, id), outside, id),
      'request_object.unsigned',
    );
    expectRefusal(
      await byValue(signed({ client_id: undefined, iss: client_id, scope }), outside, id),
      'request_object.client_id',
    );
  });
});

it('requires an object, with a FAPI algorithm, where the profile or the client does', async () => {
  expectRefusal(await resolve(REQUEST, 'fapi1'), 'request_object.required');
  expectRefusal(await resolve({ ...REQUEST, client_id: 'signing' }), 'request_object.required');
  expectRefusal(
    await byValue(signed({}, { alg: 'RS256' }), {}, 'fapi1'),
    'request_object.algorithm',
    /PS256, ES256/,
  );
});

describe('a request_uri', () => {
  const byReference = (request_uri) => resolve({ ...OUTSIDE, request_uri });
  const stateAt = async (uri) => (await byReference(uri)).json.params.state;
  const host = async (state) => (hosted.body = `${await signed({ state, exp: undefined })}\n`);

  it('is fetched once, and again for a new fragment or after five minutes', async () => {
    hosted.fetches = 0;
    await host('first');
    expect(await Promise.all([1, 2, 3].map(() => stateAt(`${origin}/object`)))).toEqual([
      'first',
      'first',
      'first',
    ]);
    await host('second');
    expect([
      await stateAt(`${origin}/object`),
      await stateAt(`${origin}/object#foo`),
      hosted.fetches,
    ]).toEqual(['first', 'second', 2]);
    clock.advance(301);
    expect(await stateAt(`${origin}/object`)).toBe('second');
  });

  it('is verified like an object sent by value', async () => {
    hosted.body = await requestObject(stranger);
    expectRefusal(await byReference(`${origin}/object#forged`), 'request_object.signature');
    hosted.body = '';
    expectRefusal(await byReference(`${origin}/object#empty`), 'request_object.malformed');
  });

  it('is not fetched unless this client has registered it, and it passes the address guard', async () => {
    hosted.fetches = 0;
    for (const uri of [`${origin}/object?x`, `${origin}/object/`, `${origin}/other#/object`])
      expectRefusal(await byReference(uri), 'request_uri.unregistered');
    expectRefusal(
      await resolve({ client_id: 'signing', request_uri: `${origin}/object` }),
      'request_uri.unregistered',
    );
    expectRefusal(
      await byReference(origin.replace('127.0.0.1', 'localhost')),
      'request_uri.fetch',
      /not at a public address/,
    );
    expect(hosted.fetches).toBe(0);
  });

  it('is refused when it cannot be fetched, or comes with a request', async () => {
    expectRefusal(await byReference(`${origin}/missing`), 'request_uri.fetch', /HTTP 404/);
    expectRefusal(await byValue(signed(), { request_uri: `${origin}/object` }), 'request_object.ambiguous');
  });
});
