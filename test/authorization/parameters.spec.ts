import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  authorizationsAt,
  CALLBACK,
  clientNamed,
  membersIn,
  newSession,
  PKCE,
  REQUEST,
  requestObject,
  VERIFIER,
} from '../support/authorizations.js';
import { ISSUER, signJwt } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { keyPair, unsigned } from '../support/keys.js';
import { serve } from '../support/loopback-server.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const ALL_TYPES = [
  'code',
  'code id_token',
  'code token',
  'code token id_token',
  'id_token',
  'none',
  'token',
  'token id_token',
];
const [serverKey, clientKey] = [keyPair(), keyPair()];
const clients = [
  clientNamed('app', {
    response_types: ALL_TYPES,
    default_scopes: ['read'],
    jwks: { keys: [clientKey.jwk] },
    client_secret: SHARED_SECRET,
  }),
  clientNamed('several', {
    redirect_uris: [CALLBACK, 'http://127.0.0.1/cb', 'http://[::1]:8000/cb?a=b', 'com.example.app:/cb'],
  }),
  clientNamed('public', { token_endpoint_auth_method: 'none' }),
  clientNamed('machine', { grant_types: ['client_credentials'], response_types: ALL_TYPES }),
];
const service = await startService([
  {
    id: 'alpha',
    issuer: ISSUER,
    jwks: { keys: [serverKey.jwk] },
    clients,
    acr_journeys: { otp: 'Otp' },
    authorization_details_types: { payment: {} },
  },
  { id: 'consent-keys', issuer: ISSUER, consent: { jwks: { keys: [serverKey.jwk] } }, clients },
  {
    id: 'keys-down',
    issuer: ISSUER,
    jwks_uri: await serve((_, response) => response.writeHead(500).end()),
    clients,
  },
]);
const alpha = authorizationsAt(service, 'alpha');

const hintFor = (sub, claims = {}, key = serverKey) =>
  signJwt({ iss: ISSUER, aud: 'app', sub, exp: 1, ...claims }, key);

describe('an error is not redirected until the redirect URI is verified', () => {
  it.each([
    [{ client_id: undefined }, 'parameter.missing'],
    [{ client_id: 'nobody' }, 'client.unknown'],
    [{ client_id: ['app', 'several'] }, 'parameter.repeated'],
    [{ redirect_uri: [CALLBACK, 'https://evil.example'] }, 'parameter.repeated'],
    [{ redirect_uri: 7 }, 'parameter.type'],
    [{ client_id: 'several', redirect_uri: undefined }, 'redirect_uri.missing'],
    ...[
      `${CALLBACK}/`,
      `${CALLBACK}?a`,
      `${CALLBACK}#a`,
      CALLBACK.toUpperCase(),
      'https://app.example.com:443/callback',
      'https://app.example.com:444/callback',
    ].map((redirect_uri) => [{ redirect_uri }, 'redirect_uri.unregistered']),
    ...[
      'http://127.0.0.1:1@evil.example/cb',
      'http://127.0.0.1:80/cb/x',
      'http://127.0.0.1:99999/cb',
      'http://localhost/cb',
      'https://127.0.0.1/cb',
    ].map((redirect_uri) => [{ client_id: 'several', redirect_uri }, 'redirect_uri.unregistered']),
    [{ request: unsigned({ redirect_uri: 'https://evil.example' }) }, 'redirect_uri.unregistered'],
    [{ request: 'abc' }, 'request_object.malformed'],
  ])('%j', async (change, rule) => {
    const response = await alpha.start(change);
    expectRefusal(response, rule);
    expect([response.json.action, response.json.response]).toEqual(['error', undefined]);
  });
});

describe('the redirect URI', () => {
  it('defaults to the only one', async () => {
    expect((await alpha.issued({ redirect_uri: '' })).grant).toMatchObject({
      redirect_uri: CALLBACK,
      redirect_uri_defaulted: true,
    });
  });

  it.each([
    ['http://127.0.0.1:51004/cb', '?'],
    ['http://[::1]/cb?a=b', '&'],
    ['com.example.app:/cb', '?'],
  ])('may be %s', async (redirect_uri, separator) => {
    const { json } = await alpha.respond(await alpha.issued({ client_id: 'several', redirect_uri }));
    expect(json.redirect_to).toBe(
      `${redirect_uri}${separator}code=the-code&state=xyz&iss=${encodeURIComponent(ISSUER)}`,
    );
  });
});

describe('any other error goes to the client', () => {
  it.each([
    [{ response_type: undefined }, 'parameter.missing', 'invalid_request'],
    [{ response_type: 'code none' }, 'response_type.unsupported', 'unsupported_response_type'],
    [{ response_type: 'CODE' }, 'response_type.unsupported', 'unsupported_response_type'],
    [{ client_id: 'several', response_type: 'token' }, 'response_type.not_allowed', 'unauthorized_client'],
    [{ client_id: 'machine' }, 'response_type.not_allowed', 'unauthorized_client'],
    [{ client_id: 'machine', response_type: 'token' }, 'response_type.not_allowed', 'unauthorized_client'],
    [{ response_type: 'id_token', nonce: 'n', scope: 'read' }, 'response_type.openid', 'invalid_request'],
    [{ response_type: 'code id_token' }, 'parameter.missing', 'invalid_request'],
    [{ response_type: 'none' }, 'parameter.missing', 'invalid_request'],
    [{ response_mode: 'web_message' }, 'response_mode.unsupported', 'invalid_request'],
    [{ response_type: 'token', response_mode: 'query' }, 'response_mode.insecure', 'invalid_request'],
    [{ scope: 'openid admin' }, 'scope.unknown', 'invalid_scope'],
    [{ scope: ['openid', 'read'] }, 'parameter.repeated', 'invalid_request'],
    [{ client_id: 'public' }, 'pkce.required', 'invalid_request'],
    [{ code_challenge_method: 'S256' }, 'pkce.required', 'invalid_request'],
    [{ ...PKCE, code_challenge_method: 's256' }, 'pkce.method', 'invalid_request'],
    [{ ...PKCE, code_challenge: `${PKCE.code_challenge}=` }, 'pkce.challenge', 'invalid_request'],
    [{ code_challenge: 'x'.repeat(129) }, 'pkce.challenge', 'invalid_request'],
    [{ nonce: { a: 1 } }, 'parameter.type', 'invalid_request'],
    [{ prompt: 'none consent' }, 'parameter.prompt', 'invalid_request'],
    [{ claims: 'email' }, 'parameter.claims', 'invalid_request'],
    [
      { claims: { userinfo: Object.fromEntries(Array.from({ length: 501 }, (_, index) => [index, null])) } },
      'parameter.claims',
      'invalid_request',
    ],
    [
      { claims: { id_token: { acr: { essential: true, value: 'gold' } } } },
      'acr.unmapped',
      'unmet_authentication_requirements',
    ],
    [{ authorization_details: '[' }, 'authorization_details.malformed', 'invalid_authorization_details'],
    [
      { authorization_details: [{ type: 'other' }] },
      'authorization_details.type',
      'invalid_authorization_details',
    ],
    [{ resource: 'api' }, 'resource.invalid', 'invalid_target'],
    [{ prompt: 'none' }, 'acr.login_required', 'login_required'],
  ])('case %#', async (change, rule, error) => {
    const response = await alpha.start(change);
    expectRefusal(response, rule);
    const members = membersIn(response.json.response, /token/.test(change.response_type) ? 'hash' : 'search');
    expect(members).toEqual({
      error,
      error_description: response.json.error_description,
      state: 'xyz',
      iss: ISSUER,
    });
  });
});

describe('the grant', () => {
  it('has all that the request asked for', async () => {
    const claims = { id_token: { email: { essential: true } }, userinfo: { name: null } };
    const details = [{ type: 'payment', amount: '1.50' }];
    const session = newSession({ journeys: ['Otp'], properties: { AuthType: 'otp' } });
    const params = {
      ...REQUEST,
      ...PKCE,
      nonce: 'n-1',
      acr_values: 'otp',
      claims: JSON.stringify(claims),
      authorization_details: JSON.stringify(details),
    };
    const asked = (
      await alpha.send(
        `${new URLSearchParams(params)}&resource=https://a.example&resource=urn:b&unknown=1`,
        session,
      )
    ).json;

    expect((await alpha.allow(asked, session)).json).toEqual({
      action: 'issue',
      allowed: true,
      id: asked.id,
      grant: {
        subject: session.subject,
        client_id: 'app',
        connection_id: expect.any(String),
        grant_id: expect.any(String),
        expires_at: null,
        scopes: ['openid', 'read'],
        claims,
        authorization_details: details,
        resource: ['https://a.example', 'urn:b'],
        acr: 'otp',
        amr: ['otp'],
        auth_time: session.auth_time,
        nonce: 'n-1',
        state: 'xyz',
        response_type: 'code',
        redirect_uri: CALLBACK,
        ...PKCE,
      },
    });
  });

  it('has the default scopes, and plain for the default PKCE method', async () => {
    expect((await alpha.issued({ scope: '', code_challenge: VERIFIER })).grant).toMatchObject({
      scopes: ['read'],
      code_challenge_method: 'plain',
    });
  });

  it('has no claims or nonce without openid', async () => {
    const { grant } = await alpha.issued({
      scope: 'read',
      nonce: 'n',
      claims: { userinfo: { email: null } },
    });
    expect([grant.claims, grant.nonce]).toEqual([{}, undefined]);
  });

  it('is still for OpenID when the scope in a request object leaves openid out', async () => {
    const request = await requestObject(clientKey, { scope: 'write', max_age: 600 });
    expect((await alpha.issued({ request })).grant.scopes).toEqual(['openid', 'write']);
  });

  it.each(ALL_TYPES.filter((type) => type !== 'none'))(
    'may be for the response type %j, in any order',
    async (type) => {
      const { grant } = await alpha.issued({
        response_type: type.split(' ').reverse().join('  '),
        nonce: 'n',
      });
      expect(grant.response_type).toBe(type.split(' ').sort().join(' '));
    },
  );
});

it('hands login_hint, ui_locales and service to the login', async () => {
  expect(
    (await alpha.start({ login_hint: 'demo', ui_locales: 'en fr-CA fr', service: 'Passkey' })).json,
  ).toEqual({
    action: 'authenticate',
    allowed: true,
    id: expect.any(String),
    journey: 'Passkey',
    replace_session: false,
    login_hint: 'demo',
    ui_locales: ['en', 'fr-CA', 'fr'],
  });
});

describe('id_token_hint', () => {
  const checking = async (sub) => ({
    response_type: 'none',
    prompt: 'none',
    id_token_hint: await hintFor(sub),
  });

  it('checks a session silently, though the token has expired, and issues nothing', async () => {
    const session = newSession();
    const { json } = await alpha.start(await checking(session.subject), session);
    expect(membersIn((await alpha.respond(json, {})).json)).toEqual({ state: 'xyz', iss: ISSUER });
    expectRefusal(
      await alpha.start(await checking('someone-else'), session),
      'acr.login_required',
      /another subject/,
    );
  });

  it.each([
    ['the hint', async (sub) => ({ id_token_hint: await hintFor(sub) })],
    ['a sub claim', (value) => ({ claims: { id_token: { sub: { value } } } })],
    ['a sub claim with values', (value) => ({ claims: { id_token: { sub: { values: ['other', value] } } } })],
  ])('lets the subject of %s alone sign in', async (_, naming) => {
    const begin = async () => (await alpha.start(await naming('wanted'), newSession())).json;
    expect(await begin()).toMatchObject({ action: 'authenticate', replace_session: true });
    expect((await alpha.authenticated(await begin(), newSession({ subject: 'wanted' }))).json.action).toBe(
      'consent',
    );
    expectRefusal(await alpha.authenticated(await begin(), newSession()), 'acr.login_required');
  });

  it.each([
    ['signed by the client', () => hintFor('a', {}, clientKey)],
    ["signed with the client's secret", () => hintFor('a', {}, SHARED_SECRET)],
    ['unsigned', () => unsigned({ iss: ISSUER, aud: 'app', sub: 'a' })],
    ['from another issuer', () => hintFor('a', { iss: 'other' })],
    ['for another client', () => hintFor('a', { aud: ['several'] })],
    ['without a subject', () => hintFor(undefined)],
  ])('is refused when %s', async (_, make) =>
    expectRefusal(await alpha.start({ id_token_hint: await make() }), 'id_token_hint.invalid'),
  );

  it('is checked against the consent keys if the realm has no others, and waits for keys that are down', async () => {
    const params = { id_token_hint: await hintFor('a') };
    expect((await authorizationsAt(service, 'consent-keys').start(params)).json.action).toBe('authenticate');
    expectRefusal(
      await authorizationsAt(service, 'keys-down').start(params),
      'id_token_hint.keys_unavailable',
    );
  });
});

it('answers with an action, never a fault, whatever one parameter holds', async () => {
  const names = [
    ...Object.keys({ ...REQUEST, ...PKCE }),
    'response_mode',
    'nonce',
    'prompt',
    'claims',
    'max_age',
    'id_token_hint',
    'login_hint',
  ];
  const name = fc.constantFrom(
    ...names,
    'ui_locales',
    'service',
    'acr_values',
    'authorization_details',
    'resource',
    'request',
    'request_uri',
  );
  await fc.assert(
    fc.asyncProperty(
      name,
      fc.oneof(fc.string({ unit: 'binary' }), fc.jsonValue()),
      fc.boolean(),
      async (parameter, value, inObject) => {
        const change = inObject ? { request: unsigned({ [parameter]: value }) } : { [parameter]: value };
        const { json } = await alpha.start(change, newSession({ auth_time: clock.seconds() }));
        expect(['authenticate', 'consent', 'error']).toContain(json.action);
      },
    ),
    { seed: 20_265, numRuns: 300 },
  );
});
