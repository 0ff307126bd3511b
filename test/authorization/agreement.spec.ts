import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  authorizationsAt,
  CALLBACK,
  clientNamed,
  newSession,
  REQUEST,
  requestObject,
} from '../support/authorizations.js';
import { assertionOf, ISSUER, signJwt, withKeys } from '../support/clients.js';
import { keyPair } from '../support/keys.js';
import { expectRefusal, startService } from '../support/service.js';

const key = keyPair('P-256');
const ES256 = { alg: 'ES256' };
const CLIENTS = {
  plain: {},
  'openid-by-default': { default_scopes: ['openid', 'read'] },
  'read-by-default': { default_scopes: ['read'] },
  dropping: { unknown_scopes: 'drop' },
  'dropping-openid': { unknown_scopes: 'drop', scopes: ['read'] },
};
const service = await startService([
  {
    id: 'alpha',
    issuer: ISSUER,
    jwks: { keys: [key.jwk] },
    acr_journeys: { otp: 'Otp' },
    clients: Object.entries(CLIENTS).map(([id, rest]) =>
      clientNamed(id, {
        ...withKeys(id, [key]),
        grant_types: ['authorization_code', 'implicit', 'client_credentials', 'refresh_token'],
        response_types: ['code', 'token'],
        scopes: ['openid', 'read', 'offline_access', { prefix: 'pay:' }],
        ...rest,
      }),
    ),
  },
]);
const alpha = authorizationsAt(service, 'alpha');
const post = async (route, body) => (await service.api('POST', `/alpha/${route}`, body)).json;
const holds = (...args) => fc.assert(fc.asyncProperty(...args), { seed: 8705, numRuns: 120 });
const defined = (params) => JSON.parse(JSON.stringify(params));

const anyClient = fc.constantFrom(...Object.keys(CLIENTS));
const anyScope = fc
  .subarray(['openid', 'read', 'offline_access', 'pay:1', 'unknown'], { maxLength: 3 })
  .map((words) => words.join(' '));
const maybe = (...values) => fc.constantFrom(undefined, ...values);
const anyRequest = fc.record({
  scope: anyScope,
  claims: maybe(
    '{"userinfo":{"email":null}}',
    '{"id_token":{"acr":{"essential":true,"value":"otp"}}}',
    '{"id_token":{"sub":{"value":"another"}}}',
  ),
  authorization_details: maybe(undefined, undefined, '[{"type":"payment"}]', '[{"type":"payment"}]', '[{}]'),
  acr_values: maybe(undefined, 'otp'),
});

it('judges scopes, claims and the login as /authorizations does, with a request object or without', async () => {
  const seen = new Set();
  await holds(
    anyClient,
    fc.constantFrom('code', 'code', 'token'),
    anyRequest,
    fc.option(anyRequest),
    async (client_id, response_type, outside, inside) => {
      const fixed = { client_id, response_type, redirect_uri: CALLBACK };
      const request = inside && (await requestObject(key, { ...fixed, ...inside }, ES256));
      const params = defined({ ...fixed, ...outside, request });
      const session = newSession();
      const whole = (await alpha.send(params, session)).json;
      seen.add(whole.rule ?? whole.action);

      const resolved = await post('request-objects/resolve', { params });
      for (const given of resolved.allowed ? [params, resolved.params] : [params]) {
        const scopes = await post('scopes/evaluate', { client_id, params: given });
        const login = await post('acr/evaluate', { client_id, params: given, session });
        expect(resolved.rule ?? scopes.rule ?? login.rule).toBe(whole.rule);
        if (whole.rule) continue;
        expect(login.authenticate ? login.journey : 'none').toBe(whole.journey ?? 'none');
        if (whole.action !== 'consent') continue;
        expect(scopes.scopes).toEqual(whole.scopes.map(({ name }) => name));
        expect(scopes.claims_display).toEqual(
          whole.claims.map(({ name, description }) => ({ name, description })),
        );
      }
    },
  );
  expect([...seen].sort()).toEqual([
    'authenticate',
    'authorization_details.malformed',
    'consent',
    'request_object.openid',
    'scope.none',
    'scope.unknown',
  ]);
});

it('demands a jti of the same requests as /par and the token route do', async () => {
  const outcomes = new Set();
  const kinds = fc.constantFrom(
    'push',
    'pushed object',
    'client_credentials',
    'refresh_token',
    'authorization_code',
  );
  await holds(
    anyClient,
    kinds,
    anyScope,
    fc.subarray(['openid', 'read'], { minLength: 1 }),
    async (client_id, kind, scope, scopes) => {
      const credentials = await assertionOf(client_id, key, { jti: undefined }, ES256);
      const pushed = { ...REQUEST, client_id, scope };
      const params = {
        ...credentials,
        ...({ push: pushed, 'pushed object': { request: await requestObject(key, pushed, ES256) } }[kind] ?? {
          grant_type: kind,
          scope,
          code: 'c',
          refresh_token: 'r',
        }),
      };
      const grant = { client_id, scopes };
      const rule = kind.startsWith('push')
        ? (await alpha.push(params)).logs.find((line) => line.rule)?.rule
        : (await post('token-requests/evaluate', { params, grant })).rule;
      fc.pre(rule === undefined || rule === 'client_assertion.jti');
      outcomes.add(`${kind} ${rule}`);
      expect((await post('client-authentication', { params, grant })).rule).toBe(rule);
    },
  );
  expect(outcomes.size).toBe(10);
});

it('resolves openid outside a request object and read inside it to both', async () => {
  const request = await requestObject(key, { client_id: 'plain', scope: 'read' }, ES256);
  const params = { ...REQUEST, client_id: 'plain', scope: 'openid', request };
  expect((await post('request-objects/resolve', { params })).params.scope).toBe('openid read');
});

it('ignores even an essential acr in claims without openid, but not where only claims are sent', async () => {
  const claims = { id_token: { acr: { essential: true, value: 'otp' } } };
  const signsIn = async (params) =>
    (await post('acr/evaluate', { client_id: 'plain', params, session: newSession() })).authenticate;
  expect([
    await signsIn({ claims, scope: 'read' }),
    await signsIn({ claims, scope: 'openid' }),
    await signsIn({ claims }),
  ]).toEqual([false, true, true]);
});

it('heeds id_token_hint at /acr/evaluate too', async () => {
  const id_token_hint = await signJwt({ iss: ISSUER, aud: 'plain', sub: 'hinted' }, key, ES256);
  const evaluate = (subject, hint = id_token_hint) =>
    service.api('POST', '/alpha/acr/evaluate', {
      client_id: 'plain',
      params: { id_token_hint: hint },
      session: newSession({ subject }),
    });
  expect([
    (await evaluate('hinted')).json.authenticate,
    (await evaluate('another')).json.authenticate,
  ]).toEqual([false, true]);
  expectRefusal(await evaluate('hinted', `${id_token_hint}x`), 'id_token_hint.invalid');
});
