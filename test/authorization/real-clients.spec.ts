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
} from '../support/authorizations.js';
import { assertionOf, basic, ISSUER, withKeys } from '../support/clients.js';
import { keyPair } from '../support/keys.js';
import { sendJson, serve } from '../support/loopback-server.js';
import { expectRefusal, startService } from '../support/service.js';

const [key, other] = [keyPair('RSA', { kid: 'k' }), keyPair('P-256')];
const padded = { ...key.jwk, d: null, p: null, k: null, x5c: null, alg: '', use: null, crv: null };
const jwks_uri = await serve((_, response) => sendJson(response, { keys: [padded] }));
const response_types = ['code', 'token', 'code token', 'code id_token', 'code id_token token', 'id_token'];

const service = await startService(
  [
    {
      id: 'alpha',
      issuer: ISSUER,
      consent: { required_scopes: [] },
      acr_journeys: { low: 'Login', also: 'Login' },
      clients: [
        clientNamed('app', {
          client_secret: 's',
          response_types,
          grant_types: ['authorization_code', 'implicit', 'client_credentials', 'refresh_token'],
          scopes: ['openid', 'read', 'offline_access'],
        }),
        clientNamed('code-only', { response_types, grant_types: ['authorization_code'] }),
        clientNamed('public', { token_endpoint_auth_method: 'none' }),
        clientNamed('inline', withKeys('inline', [{ jwk: padded }])),
        { client_id: 'remote', token_endpoint_auth_method: 'private_key_jwt', jwks_uri },
      ],
    },
  ],
  { OUTBOUND_ALLOWED_HOSTS: '127.0.0.1' },
);
const alpha = authorizationsAt(service, 'alpha');
const authenticate = (params, authorization = undefined) =>
  service.api('POST', '/alpha/client-authentication', { params, authorization });
const token = (params, grant = undefined) =>
  service.api('POST', '/alpha/token-requests/evaluate', { params, authorization: basic('app', 's'), grant });
const redeem = (grant, params = {}) =>
  token({ grant_type: 'authorization_code', code: 'c', redirect_uri: CALLBACK, ...params }, grant);

describe('cnf_key in an authorization request', () => {
  const cnfKeyOf = ({ jwk }) => btoa(JSON.stringify({ jwk }));

  it('binds the token of the implicit grant', async () => {
    expect((await alpha.issued({ response_type: 'token', cnf_key: cnfKeyOf(key) })).grant.cnf).toEqual({
      jwk: key.jwk,
    });
    for (const cnf_key of ['x', cnfKeyOf({ jwk: { ...key.privateJwk, d: undefined } })])
      expectRefusal(await alpha.start({ response_type: 'token', cnf_key }), 'cnf_key.invalid');
  });

  it('binds the token of a code, which cannot be moved to another key', async () => {
    const { grant } = await alpha.issued({ cnf_key: cnfKeyOf(key) });
    expect((await redeem(grant)).json.cnf).toEqual({ jwk: key.jwk });
    expectRefusal(
      await redeem(grant, { cnf_key: cnfKeyOf(other) }),
      'cnf_key.invalid',
      /not that of the code/,
    );
  });
});

describe('authorization_details without a scope', () => {
  const authorization_details = [{ type: 'payment' }];

  it('are authorized, pushed, redeemed and refreshed', async () => {
    const { grant } = await alpha.issued({ scope: '', authorization_details });
    const terms = { scopes: [], authorization_details };
    expect(grant).toMatchObject(terms);
    expect((await redeem(grant)).json).toMatchObject(terms);
    expect((await token({ grant_type: 'refresh_token', refresh_token: 'r' }, grant)).json).toMatchObject(
      terms,
    );
    expect((await token({ grant_type: 'client_credentials', authorization_details })).json).toMatchObject(
      terms,
    );
    const form = { ...REQUEST, scope: '', authorization_details: JSON.stringify(authorization_details) };
    expect((await alpha.push(form, basic('app', 's'))).status).toBe(201);
  });

  it('give a response with no empty scope', async () => {
    const issue = await alpha.issued({ response_type: 'token', scope: '', authorization_details });
    expect(membersIn((await alpha.respond(issue, { access_token: 't' })).json, 'hash')).not.toHaveProperty(
      'scope',
    );
  });

  it('must be some, and valid', async () => {
    expectRefusal(await alpha.start({ scope: '', authorization_details: '[]' }), 'scope.none');
    expectRefusal(
      await alpha.start({ scope: '', authorization_details: '[1]' }),
      'authorization_details.malformed',
    );
  });
});

it.each([
  ['token', false],
  ['id_token', false],
  ['code token', true],
  ['code', true],
])('with the response type %s, offline_access is granted: %s', async (response_type, granted) => {
  const { grant } = await alpha.issued({ response_type, scope: 'openid offline_access', nonce: 'n' });
  expect(grant.scopes).toEqual(granted ? ['openid', 'offline_access'] : ['openid']);
});

it('refuses offline_access alone without a code', async () => {
  expectRefusal(
    await alpha.start({ response_type: 'token', scope: 'offline_access' }),
    'scope.none',
    /without a code/,
  );
});

it('gives no access token through the browser to a client without the implicit grant', async () => {
  const start = (response_type) => alpha.start({ client_id: 'code-only', response_type, nonce: 'n' });
  for (const type of ['code token', 'code id_token token', 'token'])
    expectRefusal(await start(type), 'response_type.not_allowed', /implicit/);
  expect((await start('code id_token')).json.action).toBe('authenticate');
});

describe('resource', () => {
  it.each([
    'https://a.example/a b',
    ' https://a.example',
    'https://a.example\n',
    'https://a.exa\tmple',
    'urn:a b',
    'https://a.example/%zz',
    'https:\\\\a.example',
    'https://a.example/<b>',
  ])('cannot be %j', async (resource) => {
    expectRefusal(await alpha.start({ resource }), 'resource.invalid');
    expectRefusal(
      await token({ grant_type: 'client_credentials', scope: 'read', resource }),
      'resource.invalid',
    );
  });

  it.each([
    ['https://mcp.example.com', 'https://mcp.example.com/'],
    ['https://mcp.example.com/', 'https://mcp.example.com'],
    ['mcp://A.example/~x%2f', 'mcp://a.example/%7Ex%2F'],
    ['https://mcp.example.com/a', 'HTTPS://MCP.example.com:443/a'],
  ])('granted as %s is redeemed as %s', async (granted, resource) => {
    const { grant } = await alpha.issued({ resource: granted });
    expect((await redeem(grant, { resource })).json.resource).toEqual([granted]);
  });

  it.each(['https://mcp.example.com/a/', 'https://mcp.example.com/A', 'https://mcp.example.com/'])(
    'granted with a path is not %s',
    async (resource) => {
      const { grant } = await alpha.issued({ resource: 'https://mcp.example.com/a' });
      expectRefusal(await redeem(grant, { resource }), 'resource.invalid');
    },
  );
});

it.each([[[ISSUER, 5]], [[null, ISSUER]], [5]])('refuses the aud %j', async (aud) => {
  expectRefusal(await authenticate(await assertionOf('inline', key, { aud })), 'client_assertion.audience');
  const request = await requestObject(key, { client_id: 'inline', aud });
  expectRefusal(await alpha.start({ client_id: 'inline', request }), 'request_object.audience');
});

it('grants and remembers no claim once openid is unticked', async () => {
  const [session, claims] = [newSession(), { userinfo: { email: null } }];
  const { json } = await alpha.start({ claims }, session);
  const { grant } = (await alpha.allow(json, session, { scopes: ['read'], save_consent: 'on' })).json;
  expect(grant.claims).toEqual({});
  expect((await service.api('GET', `/alpha/consents?subject=${session.subject}`)).json.items).toMatchObject([
    { claims: [] },
  ]);
});

it('says so in an implicit response when every scope was unticked', async () => {
  const session = newSession();
  const { json } = await alpha.start(
    { response_type: 'token', authorization_details: [{ type: 'payment' }] },
    session,
  );
  const issue = (await alpha.allow(json, session, { scopes: [] })).json;
  expect(membersIn((await alpha.respond(issue, { access_token: 't' })).json, 'hash').scope).toBe('');
});

it('gives client_credentials no offline_access', async () => {
  expect(
    (await token({ grant_type: 'client_credentials', scope: 'read offline_access' })).json.scopes,
  ).toEqual(['read']);
});

it('asks once of a client that alternates two acr values', async () => {
  const session = newSession();
  const start = async (value) =>
    (await alpha.start({ claims: { id_token: { acr: { value } } } }, session)).json;
  await alpha.allow(await start('low'), session, { save_consent: 'on' });
  expect([(await start('also')).grant.acr, (await start('low')).grant.acr]).toEqual(['also', 'low']);
});

describe('Basic credentials with an empty secret', () => {
  it('name a public client', async () => {
    for (const params of [{}, { client_id: 'public' }])
      expect((await authenticate(params, basic('public', ''))).json).toEqual({
        allowed: true,
        client_id: 'public',
        method: 'none',
      });
    expect((await alpha.push({ ...REQUEST, client_id: 'public', ...PKCE }, basic('public', ''))).status).toBe(
      201,
    );
  });

  it('authenticate no other, and a public client has no secret', async () => {
    expectRefusal(await authenticate({}, basic('app', '')), 'client_authentication.secret');
    expectRefusal(await authenticate({}, basic('code-only', '')), 'client_authentication.secret');
    expectRefusal(await authenticate({}, basic('inline', '')), 'client_authentication.method');
    expectRefusal(await authenticate({}, basic('public', 'x')), 'client_authentication.method');
  });

  it("are no second method beside that client's assertion", async () => {
    const beside = async (...credentials) =>
      authenticate(await assertionOf('inline', key), basic(...credentials));
    expect((await beside('inline', '')).json.method).toBe('private_key_jwt');
    expectRefusal(await beside('public', ''), 'client_authentication.client_id');
    expectRefusal(await beside('inline', 'x'), 'client_authentication.multiple');
  });
});

it.each(['inline', 'remote'])('reads a key of the %s JWKS whose unused members are null', async (id) => {
  expect((await authenticate(await assertionOf(id, key))).json.allowed).toBe(true);
});
