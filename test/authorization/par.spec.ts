import { describe, expect, it } from 'vitest';
import { Sweeper } from '../../src/platform/database/sweeper.js';
import {
  authorizationsAt,
  clientNamed,
  membersIn,
  newSession,
  objectClaims,
  PKCE,
  REQUEST,
  requestObject,
} from '../support/authorizations.js';
import { assertionOf, basic, ISSUER, withKeys } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { dump } from '../support/database.js';
import { keyPair, unsigned } from '../support/keys.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const key = keyPair();
const clients = [
  clientNamed('app', withKeys('app', [key], { response_types: ['code', 'token'] })),
  clientNamed('basic', { client_secret: SHARED_SECRET, implied_consent: true }),
  clientNamed('post', { client_secret: SHARED_SECRET, token_endpoint_auth_method: 'client_secret_post' }),
  clientNamed('public', { token_endpoint_auth_method: 'none', require_pushed_authorization_requests: true }),
];
const realm = (id, rest = {}) => ({ id, issuer: ISSUER, clients, ...rest });
const service = await startService([
  realm('alpha'),
  realm('required', { par: { required: true, lifetime_seconds: 30 } }),
  realm('fapi1', { profile: 'fapi1-advanced' }),
  realm('fapi2', { profile: 'fapi2' }),
]);
const [alpha, required, fapi1, fapi2] = ['alpha', 'required', 'fapi1', 'fapi2'].map((id) =>
  authorizationsAt(service, id),
);

const push = async (form = REQUEST, at = alpha, claims = {}) =>
  at.push({ ...form, ...(await assertionOf('app', key, claims)) });
const pushObject = async (claims = {}, outside = {}, at = alpha) =>
  push({ client_id: 'app', request: await requestObject(key, claims), ...outside }, at);
const pushed = async (form = REQUEST) => ({
  client_id: 'app',
  request_uri: (await push(form)).json.request_uri,
});
const resolve = (params, id = 'alpha') => service.api('POST', `/${id}/request-objects/resolve`, { params });

describe('the endpoint', () => {
  it('answers as RFC 9126 says, and the request then stands alone', async () => {
    const response = await push();
    expect([response.status, response.headers.get('cache-control')]).toEqual([201, 'no-store']);
    expect(response.json).toEqual({
      request_uri: expect.stringMatching(/^urn:ietf:params:oauth:request_uri:[\w-]{43}$/),
      expires_in: 90,
    });
    const { json } = await resolve({
      client_id: 'app',
      request_uri: response.json.request_uri,
      scope: 'write',
      nonce: 'added',
    });
    expect(json).toEqual({ allowed: true, rules: 'par', params: REQUEST });
  });

  it('takes every kind of client, and stores no credential', async () => {
    const { client_id: _, ...anonymous } = REQUEST;
    const responses = [
      await alpha.push(anonymous, basic('basic', SHARED_SECRET)),
      await alpha.push({ ...REQUEST, client_id: 'post', client_secret: SHARED_SECRET }),
      await alpha.push({ ...REQUEST, client_id: 'public', ...PKCE }),
      await push(REQUEST, alpha, { aud: `${service.url}/realms/alpha/par` }),
    ];
    expect(responses.map(({ status }) => status)).toEqual([201, 201, 201, 201]);
    expect(await dump(service.databaseUrl)).not.toMatch(new RegExp(`${SHARED_SECRET}|client_assertion`));
  });

  it('refuses a client that does not authenticate, and says no more than that', async () => {
    const response = await alpha.push({ ...REQUEST, client_id: 'basic' }, basic('basic', 'wrong'));
    expectRefusal(response, 'client_authentication.secret');
    expect([response.status, response.headers.get('www-authenticate'), response.json]).toEqual([
      401,
      expect.stringMatching(/^Basic/),
      { error: 'invalid_client', error_description: 'Client authentication failed' },
    ]);
  });

  it('spends an assertion only on a request that passes, and needs its jti for an openid inside the object', async () => {
    const assertion = await assertionOf('app', key);
    expectRefusal(await alpha.push({ ...REQUEST, scope: 'unknown', ...assertion }), 'scope.unknown');
    expect((await alpha.push({ ...REQUEST, ...assertion })).status).toBe(201);
    expectRefusal(await alpha.push({ ...REQUEST, ...assertion }), 'client_assertion.replayed');
    expectRefusal(
      await push({ request: await requestObject(key) }, alpha, { jti: undefined }),
      'client_assertion.jti',
    );
  });

  it.each([
    [{ redirect_uri: 'https://evil.example' }, 'redirect_uri.unregistered'],
    [{ response_type: '' }, 'parameter.missing'],
    [{ code_challenge: 'short' }, 'pkce.challenge'],
    [{ prompt: 'never' }, 'parameter.prompt'],
    [{ id_token_hint: 'abc' }, 'id_token_hint.invalid'],
    [{ authorization_details: '[{}]' }, 'authorization_details.malformed'],
    [{ claims: '{"id_token":{"acr":{"essential":true,"value":"x"}}}' }, 'acr.unmapped'],
    [{ request_uri: 'urn:ietf:params:oauth:request_uri:x' }, 'par.request_uri'],
  ])('validates in full, and never redirects: %j', async (change, rule) => {
    const response = await push({ ...REQUEST, ...change });
    expectRefusal(response, rule);
    expect([response.status, Object.keys(response.json)]).toEqual([400, ['error', 'error_description']]);
  });

  it('takes a posted form alone', async () => {
    const json = await service.fetch('/realms/alpha/par', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: '{}',
    });
    expectRefusal(json, 'par.malformed');
    expect((await service.fetch('/realms/alpha/par')).status).toBe(405);
    expectRefusal(await alpha.push('client_id=public&scope=a&scope=b'), 'parameter.repeated');
  });
});

describe('a pushed request object', () => {
  it('is the whole request, and its response_type replaces one beside it', async () => {
    const { request_uri } = (await pushObject({}, { response_type: 'token' })).json;
    expect((await resolve({ client_id: 'app', request_uri })).json.params).toEqual(REQUEST);
  });

  it('must be signed, name the client, and hold all that the flow needs', async () => {
    expectRefusal(await push({ request: unsigned(objectClaims()) }), 'request_object.unsigned');
    expectRefusal(await pushObject({ client_id: undefined }), 'request_object.client_id');
    expectRefusal(
      await pushObject({ response_type: undefined }, { response_type: 'code' }),
      'parameter.missing',
    );
  });

  it('may have nothing beside it but credentials', async () => {
    const response = await pushObject({ scope: undefined }, { scope: 'openid' });
    expectRefusal(response, 'par.extra_parameter');
    expect(response.json).toEqual({ error: 'invalid_request', error_description: 'Invalid parameter scope' });
  });
});

describe('PAR is required', () => {
  it.each([
    ['by the realm', required, 'app'],
    ['by the client', alpha, 'public'],
    ['by fapi2', fapi2, 'app'],
  ])('%s', async (_, at, client_id) => {
    expectRefusal(await at.start({ client_id, ...PKCE }), 'par.required');
    const { request_uri } = (
      client_id === 'app'
        ? await push({ ...REQUEST, ...PKCE }, at)
        : await at.push({ ...REQUEST, client_id, ...PKCE })
    ).json;
    expect((await at.send({ client_id, request_uri })).json.action).toBe('authenticate');
  });
});

it.each([
  [{ code_challenge: '', code_challenge_method: '' }, 'pkce.required'],
  [{ code_challenge_method: 'plain' }, 'pkce.method'],
  [{ code_challenge_method: '' }, 'pkce.method'],
  [{ response_type: 'token' }, 'response_type.unsupported'],
  [{ redirect_uri: '' }, 'redirect_uri.missing'],
])('fapi2 refuses %j', async (change, rule) =>
  expectRefusal(await push({ ...REQUEST, ...PKCE, ...change }, fapi2), rule),
);

it('fapi1-advanced takes only a signed object with S256', async () => {
  expectRefusal(await push({ ...REQUEST, ...PKCE }, fapi1), 'request_object.required');
  expectRefusal(await pushObject({}, {}, fapi1), 'pkce.required');
  expectRefusal(
    await pushObject({ ...PKCE, response_type: 'token' }, {}, fapi1),
    'response_type.unsupported',
  );
  expectRefusal(await pushObject({ ...PKCE, redirect_uri: undefined }, {}, fapi1), 'redirect_uri.missing');
  expect((await pushObject({ ...PKCE, response_mode: 'jwt', nonce: 'n' }, {}, fapi1)).status).toBe(201);
});

describe('a pushed request', () => {
  it('survives a reload and a login that outlasts it', async () => {
    const params = await pushed();
    await alpha.send(params);
    const reloaded = (await alpha.send(params)).json;
    clock.advance(1000);
    await service.app.get(Sweeper).sweep();
    expectRefusal(await alpha.send(params), 'request_uri.expired');

    const session = newSession();
    const consent = (await alpha.authenticated(reloaded, session)).json;
    expect((await alpha.allow(consent, session)).json).toMatchObject({
      action: 'issue',
      grant: { scopes: ['openid', 'read'] },
    });
  });

  it('fails for another client, another realm or a made-up URI, and is not harmed', async () => {
    const params = await pushed();
    for (const response of [
      await alpha.send({ ...params, client_id: 'basic' }),
      await required.send(params),
      await alpha.send({ ...params, request_uri: `${params.request_uri}\0` }),
    ]) {
      expectRefusal(response, 'request_uri.unknown');
      expect(response.json).not.toHaveProperty('response');
    }
    expectRefusal(await alpha.send({ ...params, utm: ['1', '2'] }), 'parameter.repeated');
    expect((await alpha.send(params)).json.action).toBe('authenticate');
  });

  it('gives exactly one issue when raced across two instances', async () => {
    const instances = [alpha, authorizationsAt(await service.sibling(), 'alpha')];
    const { request_uri } = (
      await alpha.push({ ...REQUEST, client_id: 'basic' }, basic('basic', SHARED_SECRET))
    ).json;
    const racers = await Promise.all(
      Array.from({ length: 20 }, () => alpha.send({ client_id: 'basic', request_uri })),
    );
    const outcomes = await Promise.all(
      racers.map(({ json }, index) => instances[index % 2].authenticated(json, newSession())),
    );

    const losers = outcomes.filter(({ json }) => json.action !== 'issue');
    expect(losers).toHaveLength(19);
    for (const loser of [...losers, await alpha.send({ client_id: 'basic', request_uri })])
      expectRefusal(loser, 'request_uri.used');
  });

  it("is spent by a denial too, and a loser's consent is not recorded", async () => {
    const [params, session] = [await pushed(), newSession()];
    const [first, second] = [
      (await alpha.send(params, session)).json,
      (await alpha.send(params, session)).json,
    ];
    expect(membersIn((await alpha.allow(first, session, { decision: 'deny' })).json.response).error).toBe(
      'access_denied',
    );
    expectRefusal(await alpha.allow(second, session, { save_consent: 'on' }), 'request_uri.used');
    const { items } = (await service.api('GET', `/alpha/consent-events?subject=${session.subject}`)).json;
    expect(items.map(({ type }) => type)).toEqual(['denial']);
  });
});
