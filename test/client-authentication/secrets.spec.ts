import { importJWK } from 'jose';
import { text } from 'node:stream/consumers';
import * as openid from 'openid-client';
import { describe, expect, it } from 'vitest';
import { assertionOf, basic, withKeys } from '../support/clients.js';
import { keyPair } from '../support/keys.js';
import { sendJson, serve } from '../support/loopback-server.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const AWKWARD = `a+b%41 c:é%/${SHARED_SECRET}`;
const key = keyPair('RSA', { kid: 'one' });

// A token endpoint that asks Consentry, and reports the answer as its access token.
const issuer = await serve(async (request, response) => {
  const { json } = await send(await text(request), request.headers.authorization);
  sendJson(
    response,
    { access_token: `${json.client_id} ${json.method}`, token_type: 'bearer', error: json.error },
    json.status,
  );
});

const clients = [
  { client_id: 'basic', client_secret: SHARED_SECRET },
  { client_id: 'awk+ward', client_secret: AWKWARD },
  { client_id: 'https://app.example', client_secret: SHARED_SECRET },
  { client_id: 'secretless' },
  { client_id: 'post', token_endpoint_auth_method: 'client_secret_post', client_secret: AWKWARD },
  { client_id: 'hmac', token_endpoint_auth_method: 'client_secret_jwt', client_secret: AWKWARD },
  { client_id: 'public', token_endpoint_auth_method: 'none' },
  withKeys('signing', [key], { client_secret: SHARED_SECRET }),
];
const service = await startService([
  { id: 'alpha', issuer, clients },
  { id: 'fapi2', issuer, profile: 'fapi2', clients },
  { id: 'empty', issuer },
]);
const send = (params, authorization = undefined, realm = 'alpha') =>
  service.api('POST', `/${realm}/client-authentication`, { params, authorization });

describe('authenticates', () => {
  it.each([
    ['Basic', {}, basic('basic', SHARED_SECRET), 'basic', 'client_secret_basic'],
    [
      'Basic in lower case, with client_id',
      { client_id: 'basic' },
      basic('basic', SHARED_SECRET).replace('Basic', 'basic'),
      'basic',
      'client_secret_basic',
    ],
    [
      'Basic beside an empty client_secret',
      'client_secret=',
      basic('basic', SHARED_SECRET),
      'basic',
      'client_secret_basic',
    ],
    ['Basic that is not encoded', {}, basic('awk+ward', AWKWARD), 'awk+ward', 'client_secret_basic'],
    [
      'Basic that is percent-encoded',
      {},
      basic('awk%2Bward', encodeURIComponent(AWKWARD)),
      'awk+ward',
      'client_secret_basic',
    ],
    [
      'Basic that is form-encoded',
      {},
      basic('awk%2Bward', encodeURIComponent(AWKWARD).replace('%20', '+')),
      'awk+ward',
      'client_secret_basic',
    ],
    [
      'Basic with a colon in the id',
      {},
      basic(encodeURIComponent('https://app.example'), SHARED_SECRET),
      'https://app.example',
      'client_secret_basic',
    ],
    [
      'a secret in the form',
      `${new URLSearchParams({ client_id: 'post', client_secret: AWKWARD })}`,
      undefined,
      'post',
      'client_secret_post',
    ],
    ['a public client', { client_id: 'public' }, undefined, 'public', 'none'],
    ['a public client beside a bearer token', { client_id: ['public'] }, 'Bearer token', 'public', 'none'],
  ])('%s', async (_, params, authorization, client_id, method) => {
    expect((await send(params, authorization)).json).toEqual({ allowed: true, client_id, method });
  });
});

describe('refuses alike, as far as the client can tell', () => {
  it.each([
    ['nothing', {}, undefined, 'missing'],
    ['a secret without a client', { client_secret: AWKWARD }, undefined, 'missing'],
    ['a header that is not base64', {}, 'Basic !!!', 'malformed'],
    ['a header without a colon', {}, `Basic ${btoa('basic')}`, 'malformed'],
    ['an unknown client', {}, basic('nobody', SHARED_SECRET), 'unknown_client'],
    ['id and secret swapped', {}, basic(SHARED_SECRET, 'basic'), 'unknown_client'],
    ['an unknown public client', { client_id: 'PUBLIC' }, undefined, 'unknown_client'],
    ['a wrong secret', {}, basic('basic', 'wrong'), 'secret'],
    ['a wrong secret in the form', { client_id: 'post', client_secret: SHARED_SECRET }, undefined, 'secret'],
    ['an empty secret for a client that has none', {}, basic('secretless', ''), 'secret'],
    ['Basic for another client_id', { client_id: 'public' }, basic('basic', SHARED_SECRET), 'client_id'],
    ['a confidential client without its credential', { client_id: 'basic' }, undefined, 'method'],
    [
      'the right secret by the wrong method',
      { client_id: 'basic', client_secret: SHARED_SECRET },
      undefined,
      'method',
    ],
    ["a signing client's secret in the clear", {}, basic('signing', SHARED_SECRET), 'method'],
    ['a secret from a public client', {}, basic('public', 'any'), 'method'],
  ])('%s', async (_, params, authorization, rule) => {
    const response = await send(params, authorization);
    expectRefusal(response, `client_authentication.${rule}`);
    expect(response.json).toMatchObject({
      status: 401,
      error: 'invalid_client',
      error_description: 'Client authentication failed',
    });
    expect(response.text).not.toContain(SHARED_SECRET);
  });
});

it('refuses two methods at once', async () => {
  const assertion = await assertionOf('signing', key);
  const [header, secret] = [
    basic('basic', SHARED_SECRET),
    { client_id: 'basic', client_secret: SHARED_SECRET },
  ];
  for (const response of await Promise.all([
    send(secret, header),
    send(assertion, header),
    send({ ...assertion, ...secret }),
  ])) {
    expectRefusal(response, 'client_authentication.multiple');
    expect(response.json).toMatchObject({ status: 400, error: 'invalid_request' });
  }
});

it('refuses a repeated parameter, and one of the wrong type', async () => {
  for (const params of [
    'client_id=public&client_id=basic',
    { client_id: ['public', 'public'] },
    'client_id=public&x=1&x=2',
  ]) {
    expectRefusal(await send(params), 'parameter.repeated');
  }
  expect(
    (await send('client_id=&client_id=public&resource=a&resource=b&audience=a&audience=b')).json.allowed,
  ).toBe(true);
  expectRefusal(
    await send({ client_id: 'post', client_secret: { $ne: '' } }),
    'parameter.type',
    /client_secret must be a string/,
  );
});

it('knows a client in its own realm only, and no secrets or public clients under FAPI', async () => {
  expectRefusal(
    await send({}, basic('basic', SHARED_SECRET), 'empty'),
    'client_authentication.unknown_client',
  );
  expectRefusal(await send({}, basic('basic', SHARED_SECRET), 'fapi2'), 'client_authentication.profile');
  expectRefusal(await send({ client_id: 'public' }, undefined, 'fapi2'), 'client_authentication.profile');
});

it.each([
  [
    'signing',
    'private_key_jwt',
    async () => openid.PrivateKeyJwt({ key: await importJWK(key.privateJwk, 'PS256'), kid: 'one' }),
  ],
  ['hmac', 'client_secret_jwt', () => openid.ClientSecretJwt(AWKWARD)],
  ['awk+ward', 'client_secret_basic', () => openid.ClientSecretBasic(AWKWARD)],
  ['post', 'client_secret_post', () => openid.ClientSecretPost(AWKWARD)],
  ['public', 'none', () => openid.None()],
])('authenticates openid-client as %s by %s', async (id, method, authentication) => {
  const config = new openid.Configuration(
    { issuer, token_endpoint: `${issuer}/access_token` },
    id,
    undefined,
    await authentication(),
  );
  openid.allowInsecureRequests(config);
  expect((await openid.clientCredentialsGrant(config, { scope: 'openid' })).access_token).toBe(
    `${id} ${method}`,
  );
});
