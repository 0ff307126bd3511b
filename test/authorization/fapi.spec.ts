import { decodeJwt, decodeProtectedHeader } from 'jose';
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
import { assertionOf, ISSUER, withKeys } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { consentry } from '../support/command.js';
import { dpopKey } from '../support/dpop.js';
import { tempFile } from '../support/files.js';
import { keyPair } from '../support/keys.js';
import { certify } from '../support/pki.js';
import { ENCRYPTION_SECRET, expectRefusal, startService } from '../support/service.js';

const key = keyPair();
const URIS = [
  'http://app.example.com/cb',
  'http://127.0.0.1:8000/cb',
  'http://[::1]/cb',
  'http://localhost/cb',
  'com.example.app:/cb',
];
const app = clientNamed('app', {
  ...withKeys('app', [key]),
  redirect_uris: [CALLBACK, ...URIS],
  request_uris: ['http://app.example.com/request'],
  response_types: ['code', 'code id_token'],
  grant_types: ['authorization_code', 'client_credentials', 'password'],
  default_scopes: ['read'],
});
const clients = [app, { ...app, client_id: 'public', token_endpoint_auth_method: 'none' }];
const service = await startService(
  [
    { id: 'one', issuer: ISSUER, profile: 'fapi1-advanced', require_sender_constraint: true, clients },
    { id: 'two', issuer: ISSUER, profile: 'fapi2', par: { lifetime_seconds: 600 }, clients },
    { id: 'signing', issuer: ISSUER, profile: 'fapi2-message-signing', clients },
  ],
  { PUBLIC_URL: 'https://consent.example', MTLS_PUBLIC_URL: 'https://mtls.example' },
);
const [one, two, signing] = ['one', 'two', 'signing'].map((id) => authorizationsAt(service, id));
const push = async (at, form, claims = {}) =>
  at.push({ ...form, ...(await assertionOf('app', key, claims)) });
const token = async (realm, grant_type, rest = {}) =>
  service.api('POST', `/${realm}/token-requests/evaluate`, {
    params: { grant_type, ...(await assertionOf('app', key)) },
    ...rest,
  });

describe('fapi1-advanced', () => {
  const start = async (change = {}) => {
    const claims = { response_mode: 'jwt', nonce: 'n', ...change };
    return one.send({
      client_id: claims.client_id ?? 'app',
      scope: 'openid',
      nonce: 'outside',
      request: await requestObject(key, claims),
    });
  };

  it.each([
    {},
    { response_mode: 'form_post.jwt' },
    { response_type: 'code id_token', response_mode: undefined },
    { state: undefined },
    { scope: 'read', nonce: undefined },
  ])('takes %j', async (change) => expect((await start(change)).json.action).toBe('authenticate'));

  it.each([
    [{ response_mode: undefined }, 'response_mode.jarm_required', 'invalid_request'],
    [{ response_mode: 'form_post' }, 'response_mode.jarm_required', 'invalid_request'],
    [{ nonce: undefined }, 'parameter.missing', 'invalid_request'],
    [{ scope: 'read', state: undefined }, 'parameter.missing', 'invalid_request'],
    [{ client_id: 'public', ...PKCE }, 'client.profile', 'unauthorized_client'],
    [{ scope: undefined }, 'request_object.scope', 'invalid_request_object'],
  ])('tells the client of %j', async (change, rule, error) => {
    const answer = await start(change);
    expectRefusal(answer, rule);
    expect(answer.json).toMatchObject({ error, response: expect.any(Object) });
  });

  it.each([
    ...URIS.map((uri) => [uri, 'redirect_uri.insecure']),
    ['http://127.0.0.1:8001/cb', 'redirect_uri.unregistered'],
  ])('sends nothing to %s', async (redirect_uri, rule) => {
    const answer = await start({ redirect_uri });
    expectRefusal(answer, rule);
    expect(answer.json.response).toBeUndefined();
  });

  it('holds a pushed request, and the single-purpose routes, to the same', async () => {
    const request = await requestObject(key, { ...PKCE, response_mode: 'jwt', nonce: 'n', scope: undefined });
    expectRefusal(await push(one, { request }), 'request_object.scope');
    const params = { client_id: 'app', request };
    expectRefusal(
      await service.api('POST', '/one/request-objects/resolve', { params }),
      'request_object.scope',
    );
    expectRefusal(
      await service.api('POST', '/one/scopes/evaluate', { client_id: 'app', params }),
      'request_object.scope',
    );
  });

  it('fetches no request object by http', async () => {
    expectRefusal(
      await one.send({ client_id: 'app', request_uri: app.request_uris[0] }),
      'request_uri.insecure',
    );
  });

  it('counts only a certificate as a sender constraint', async () => {
    const { pem, thumbprint } = certify();
    expectRefusal(
      await token('one', 'client_credentials', { dpop: await (await dpopKey()).proof() }),
      'sender_constraint.certificate',
    );
    expect((await token('one', 'client_credentials', { client_certificate: pem })).json.cnf).toEqual({
      'x5t#S256': thumbprint,
    });
  });
});

describe('fapi2', () => {
  const pushTo = (redirect_uri) => push(two, { ...REQUEST, ...PKCE, redirect_uri });

  it.each(['http://127.0.0.1:9999/cb', 'http://[::1]:9999/cb', 'com.example.app:/cb'])(
    'sends a native app to %s',
    async (uri) => {
      expect((await pushTo(uri)).status).toBe(201);
    },
  );

  it.each(['http://app.example.com/cb', 'http://localhost/cb'])('sends nothing to %s', async (uri) =>
    expectRefusal(await pushTo(uri), 'redirect_uri.insecure'),
  );

  it('lets a request_uri live less than 600 s, whatever a file says, and refuses more over REST', async () => {
    const { request_uri, expires_in } = (await pushTo(CALLBACK)).json;
    expect(expires_in).toBe(599);
    clock.advance(599);
    expectRefusal(await two.send({ client_id: 'app', request_uri }), 'request_uri.expired');
    const { json } = await service.admin('PUT', '/new', {
      issuer: ISSUER,
      profile: 'fapi2',
      par: { lifetime_seconds: 600 },
    });
    expect(json.errors).toEqual(['par.lifetime_seconds must be under 600 in a fapi2 realm']);
  });

  it('takes proofs by its own algorithms alone', async () => {
    expectRefusal(
      await token('two', 'client_credentials', { dpop: await (await dpopKey('RSA', 'RS256')).proof() }),
      'dpop.algorithm',
    );
  });
});

describe('fapi2-message-signing', () => {
  const pushObject = async (change = {}, claims = {}) =>
    push(
      signing,
      { request: await requestObject(key, { ...PKCE, response_mode: 'jwt', ...change }) },
      claims,
    );

  it('answers a signed request with a signed response', async () => {
    const session = newSession();
    const { json: asked } = await signing.send(
      { client_id: 'app', request_uri: (await pushObject()).json.request_uri },
      session,
    );
    const { response, ...others } = membersIn(
      (await signing.respond((await signing.allow(asked, session)).json)).json,
    );
    expect([others, decodeProtectedHeader(response).alg]).toEqual([{}, 'PS256']);
    expect(decodeJwt(response)).toMatchObject({ code: 'the-code', iss: ISSUER, aud: 'app' });
  });

  it.each([
    [() => ({ response_mode: undefined }), 'response_mode.jarm_required'],
    [() => ({ nbf: undefined }), 'request_object.claims'],
    [() => ({ exp: undefined }), 'request_object.claims'],
    [() => ({ exp: clock.seconds() + 3700 }), 'request_object.lifetime'],
    [() => ({ nbf: clock.seconds() - 3700 }), 'request_object.lifetime'],
    [() => ({ code_challenge: undefined, code_challenge_method: undefined }), 'pkce.required'],
    [() => ({ response_type: 'code id_token', nonce: 'n' }), 'response_type.unsupported'],
  ])('refuses case %#', async (change, rule) => expectRefusal(await pushObject(change()), rule));

  it('has the other rules of fapi2, and no request without an object', async () => {
    expectRefusal(
      await push(signing, { ...REQUEST, ...PKCE, response_mode: 'jwt' }),
      'request_object.required',
    );
    expectRefusal(
      await signing.send({ client_id: 'app', request: await requestObject(key) }),
      'par.required',
    );
    expectRefusal(await pushObject({}, { aud: [ISSUER] }), 'client_assertion.audience');
    expectRefusal(await token('signing', 'password'), 'grant_type.unsupported');
  });

  it('is announced', async () => {
    expect((await service.api('GET', '/signing/metadata')).json).toMatchObject({
      require_pushed_authorization_requests: true,
      require_signed_request_object: true,
      response_modes_supported: ['jwt', 'query.jwt', 'fragment.jwt', 'form_post.jwt'],
      token_endpoint_auth_methods_supported: [
        'private_key_jwt',
        'tls_client_auth',
        'self_signed_tls_client_auth',
      ],
      tls_client_certificate_bound_access_tokens: true,
      mtls_endpoint_aliases: {
        pushed_authorization_request_endpoint: 'https://mtls.example/realms/signing/par',
      },
      dpop_signing_alg_values_supported: ['PS256', 'ES256', 'EdDSA', 'Ed25519'],
    });
  });
});

it('has doctor name each client that does not fit, and warn of the certificate header', async () => {
  const fitting = (id, rest = {}) => withKeys(id, [key], { redirect_uris: [CALLBACK], ...rest });
  const misfits = [
    { client_id: 'secret', client_secret: 's', redirect_uris: [CALLBACK] },
    fitting('plain', { redirect_uris: [URIS[0]] }),
    fitting('hybrid', { response_types: ['code id_token'] }),
    fitting('passwords', { grant_types: ['password'] }),
    withKeys('curve', [keyPair('P-384')], { redirect_uris: [CALLBACK] }),
    fitting('nowhere', { redirect_uris: [] }),
  ];
  const realms = [
    { id: 'checked', issuer: ISSUER, profile: 'fapi2', clients: [fitting('fine'), ...misfits] },
  ];
  const doctor = consentry(['doctor', '--realm', 'checked'], {
    DATABASE_URL: service.databaseUrl,
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
    CLIENT_CERT_HEADER: 'X-Cert',
    CONFIG_FILE: tempFile('realms.json', JSON.stringify({ realms })),
  });
  expect(await doctor.exited).toBe(1);
  const named = [...doctor.stdout.matchAll(/FAIL +Client "(\w+)": it does not fit fapi2/g)].map(
    ([, id]) => id,
  );
  expect(named).toEqual(misfits.map(({ client_id }) => client_id));
  expect(doctor.stdout).toMatch(/note +The header X-Cert is believed\. The gateway must strip it/);
});
