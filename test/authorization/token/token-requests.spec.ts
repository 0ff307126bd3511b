import { describe, expect, it } from 'vitest';
import {
  authorizationsAt,
  CALLBACK,
  clientNamed,
  grant_types,
  PKCE,
  VERIFIER,
} from '../../support/authorizations.js';
import { assertionOf, basic, ISSUER, withKeys } from '../../support/clients.js';
import { keyPair } from '../../support/keys.js';
import { expectRefusal, SHARED_SECRET, startService } from '../../support/service.js';

const urn = (name) => `urn:ietf:params:oauth:grant-type:${name}`;
const [ACCESS_TOKEN, ID_TOKEN] = ['access_token', 'id_token'].map(
  (type) => `urn:ietf:params:oauth:token-type:${type}`,
);
const [DRAFT_DEVICE, CIBA] = ['http://oauth.net/grant_type/device/1.0', 'urn:openid:params:grant-type:ciba'];
const key = keyPair();
const clients = [
  clientNamed('app', { grant_types, client_secret: SHARED_SECRET, default_scopes: ['read'] }),
  clientNamed('code-only', { client_secret: SHARED_SECRET }),
  clientNamed('post', {
    grant_types,
    client_secret: SHARED_SECRET,
    token_endpoint_auth_method: 'client_secret_post',
  }),
  clientNamed('public', { grant_types, token_endpoint_auth_method: 'none' }),
  clientNamed('signing', withKeys('signing', [key], { grant_types })),
];
const service = await startService([
  {
    id: 'alpha',
    issuer: ISSUER,
    clients,
    default_scopes: ['lost'],
    authorization_details_types: { payment: {} },
  },
  { id: 'fapi2', issuer: ISSUER, profile: 'fapi2', clients },
]);
const alpha = authorizationsAt(service, 'alpha');

const send = (body, realm = 'alpha') => service.api('POST', `/${realm}/token-requests/evaluate`, body);
const evaluate = (params, grant = undefined, id = 'app') =>
  send({ params, grant, authorization: basic(id, SHARED_SECRET) });
const termsOf = async (params, grant = undefined) => {
  const { allowed, client_id, grant_type, unchecked, ...terms } = (await evaluate(params, grant)).json;
  expect({ allowed, client_id, grant_type, rule: terms.rule }).toEqual({
    allowed: true,
    client_id: 'app',
    grant_type: params.grant_type,
  });
  return terms;
};

describe('the grant type', () => {
  it('is looked at only after the client has authenticated', async () => {
    expectRefusal(
      await send({ params: { grant_type: 'nonsense' }, authorization: basic('app', 'wrong') }),
      'client_authentication.secret',
    );
  });

  it("must be sent, be known and be the client's", async () => {
    expectRefusal(await evaluate({}), 'parameter.missing');
    for (const grant_type of ['implicit', 'constructor', 'PASSWORD'])
      expectRefusal(await evaluate({ grant_type }), 'grant_type.unsupported');
    expectRefusal(
      await evaluate({ grant_type: 'client_credentials' }, undefined, 'code-only'),
      'grant_type.not_allowed',
    );
    for (const grant_type of ['client_credentials', CIBA])
      expectRefusal(
        await send({ params: { grant_type, client_id: 'public' } }),
        'grant_type.not_allowed',
        /public/,
      );
    expectRefusal(
      await send({ params: { grant_type: 'password', ...(await assertionOf('signing', key)) } }, 'fapi2'),
      'grant_type.unsupported',
    );
  });

  it.each([
    ['authorization_code', {}, 'code'],
    ['refresh_token', {}, 'refresh_token'],
    ['password', { password: 'p' }, 'username'],
    ['password', { username: 'u' }, 'password'],
    [urn('device_code'), { code: 'c' }, 'device_code'],
    [DRAFT_DEVICE, {}, 'code'],
    [CIBA, {}, 'auth_req_id'],
    [urn('saml2-bearer'), {}, 'assertion'],
    [urn('jwt-bearer'), {}, 'assertion'],
    [urn('token-exchange'), { subject_token_type: ID_TOKEN }, 'subject_token'],
    [urn('token-exchange'), { subject_token: 's' }, 'subject_token_type'],
    [
      urn('token-exchange'),
      { subject_token: 's', subject_token_type: ID_TOKEN, actor_token: 'a' },
      'actor_token_type',
    ],
    [
      urn('token-exchange'),
      { subject_token: 's', subject_token_type: ID_TOKEN, actor_token_type: ID_TOKEN },
      'actor_token',
    ],
  ])('%s with %j needs %s', async (grant_type, params, missing) => {
    expectRefusal(
      await evaluate({ grant_type, ...params }),
      'parameter.missing',
      new RegExp(`^${missing} is absent`),
    );
  });

  it.each([
    ['client_credentials', {}],
    ['password', { username: 'u', password: 'p' }],
    [urn('saml2-bearer'), { assertion: 'a' }],
    [urn('jwt-bearer'), { assertion: 'a' }],
    [urn('token-exchange'), { subject_token: 's', subject_token_type: ID_TOKEN }],
  ])("%s follows the client's scopes and the realm's types", async (grant_type, params) => {
    expect((await termsOf({ grant_type, ...params })).scopes).toEqual(['read']);
    const details = [{ type: 'payment' }];
    expect(
      await termsOf({ grant_type, ...params, scope: 'write', authorization_details: details }),
    ).toMatchObject({ scopes: ['write'], authorization_details: details });
    expectRefusal(await evaluate({ grant_type, ...params, scope: 'admin' }), 'scope.unknown');
    expectRefusal(
      await evaluate({ grant_type, ...params, authorization_details: [{ type: 'x' }] }),
      'authorization_details.type',
    );
  });
});

it.each([
  ['authorization_code', { code: 'c' }, ['code']],
  ['refresh_token', { refresh_token: 'r' }, ['refresh_token']],
  ['client_credentials', {}, []],
  ['password', { username: 'u', password: 'p' }, ['password']],
  [urn('device_code'), { device_code: 'made-up' }, ['device_code']],
  [DRAFT_DEVICE, { code: 'made-up' }, ['code']],
  [CIBA, { auth_req_id: 'made-up' }, ['auth_req_id']],
  [urn('saml2-bearer'), { assertion: 'a' }, ['assertion']],
  [urn('jwt-bearer'), { assertion: 'a' }, ['assertion']],
  [urn('token-exchange'), { subject_token: 's', subject_token_type: ID_TOKEN }, ['subject_token']],
  [
    urn('token-exchange'),
    { subject_token: 's', subject_token_type: ID_TOKEN, actor_token: 'a', actor_token_type: ID_TOKEN },
    ['subject_token', 'actor_token'],
  ],
])('%s with %j leaves %j to the server, and says so', async (grant_type, params, unchecked) => {
  const { json } = await evaluate({ grant_type, ...params }, { client_id: 'app', scopes: ['read'] });
  expect([json.allowed, json.unchecked]).toEqual([true, unchecked]);
});

describe.each([
  ['client_credentials', {}],
  ['password', { username: 'u', password: 'p' }],
  [urn('saml2-bearer'), { assertion: 'a' }],
  [urn('jwt-bearer'), { assertion: 'a' }],
  [urn('token-exchange'), { subject_token: 's', subject_token_type: ID_TOKEN }],
])('%s with a grant', (grant_type, rest) => {
  const params = { grant_type, ...rest };
  const grantOf = (scopes, client_id = 'app') => ({ client_id, scopes });

  it('is refused once that is withdrawn', async () => {
    const { grant } = await alpha.issued();
    expect((await termsOf(params, grant)).scopes).toEqual(['read']);
    await service.api('DELETE', `/alpha/connections?subject=${grant.subject}`);
    expectRefusal(await evaluate(params, grant), 'grant.withdrawn');
  });

  it('gets nothing beyond it', async () => {
    const grant = { ...grantOf(['read']), resource: ['https://a.example/'] };
    expectRefusal(await evaluate({ ...params, scope: 'write' }, grant), 'grant.scope');
    expectRefusal(await evaluate({ ...params, resource: 'https://b.example/' }, grant), 'resource.invalid');
    expectRefusal(
      await evaluate({ ...params, authorization_details: [{ type: 'payment' }] }, grant),
      'grant.authorization_details',
    );
    expect(await termsOf({ ...params, scope: 'read' }, grant)).toMatchObject({
      scopes: ['read'],
      resource: grant.resource,
    });
  });

  it("gets, with no scope, the default scopes that the grant has, or else the grant's", async () => {
    expect((await termsOf(params, grantOf(['read', 'write']))).scopes).toEqual(['read']);
    expect((await termsOf(params, grantOf(['write', 'unknown']))).scopes).toEqual(['write']);
  });

  it("takes another client's only in an exchange", async () => {
    const answer = await evaluate(params, grantOf(['write'], 'post'));
    if (grant_type === urn('token-exchange')) expect(answer.json.scopes).toEqual(['write']);
    else expectRefusal(answer, 'grant.client');
  });
});

it.each([
  ['openid read', ['read']],
  ['openid', []],
])('leaves openid out of client_credentials for %j', async (scope, scopes) => {
  const params = { grant_type: 'client_credentials', scope, claims: { id_token: { email: null } } };
  expect((await termsOf(params)).scopes).toEqual(scopes);
  const { json } = await service.api('POST', '/alpha/scopes/evaluate', { client_id: 'app', params });
  expect([json.scopes, json.claims_display]).toEqual([scopes, []]);
});

describe('a code', () => {
  const redeeming = { grant_type: 'authorization_code', code: 'c', redirect_uri: CALLBACK };
  const grantFor = async (params = {}) => ({ ...(await alpha.issued(params)).grant, kept_by_the_server: 1 });

  it('is redeemed with the grant that issue gave, whose scopes no parameter changes', async () => {
    expect(
      await termsOf({ ...redeeming, code_verifier: VERIFIER, scope: 'write' }, await grantFor(PKCE)),
    ).toEqual({ scopes: ['openid', 'read'], grant_expires_at: null });
    expect(
      (await termsOf({ ...redeeming, code_verifier: VERIFIER }, await grantFor({ code_challenge: VERIFIER })))
        .scopes,
    ).toHaveLength(2);
  });

  it.each([
    ['a wrong verifier', PKCE, `${VERIFIER}x`],
    ['the challenge for the verifier', PKCE, PKCE.code_challenge],
    ['no verifier', PKCE, undefined],
    ['a short verifier', PKCE, 'short'],
    ['a verifier where there was no challenge', {}, VERIFIER],
  ])('is not redeemed with %s', async (_, challenge, code_verifier) => {
    const response = await evaluate({ ...redeeming, code_verifier }, await grantFor(challenge));
    expectRefusal(response, 'pkce.verifier');
    expect(response.json.error).toBe('invalid_grant');
  });

  it('needs the redirect URI again, unless the request left it out', async () => {
    const [sent, defaulted] = [await grantFor(), await grantFor({ redirect_uri: '' })];
    for (const [grant, redirect_uri] of [
      [sent, undefined],
      [sent, `${CALLBACK}/`],
      [defaulted, `${CALLBACK}/`],
    ]) {
      expectRefusal(await evaluate({ ...redeeming, redirect_uri }, grant), 'grant.redirect_uri');
    }
    for (const redirect_uri of [undefined, CALLBACK])
      expect((await evaluate({ ...redeeming, redirect_uri }, defaulted)).json.allowed).toBe(true);
  });

  it("must be known, and be the client's", async () => {
    expectRefusal(await evaluate(redeeming), 'grant.unknown');
    expectRefusal(await evaluate(redeeming, await grantFor(), 'code-only'), 'grant.client');
    expect((await evaluate(redeeming, { scopes: 'read' })).json.detail).toBe(
      'grant.client_id is required; grant.scopes must be a list',
    );
  });

  it('needs a jti when its grant has openid, and spends the assertion last', async () => {
    const grant = await grantFor({ client_id: 'signing' });
    expectRefusal(
      await send({
        params: { ...redeeming, ...(await assertionOf('signing', key, { jti: undefined })) },
        grant,
      }),
      'client_assertion.jti',
    );
    const params = { ...redeeming, ...(await assertionOf('signing', key)) };
    expectRefusal(await send({ params }), 'grant.unknown');
    expect((await send({ params, grant })).json.allowed).toBe(true);
    expectRefusal(await send({ params, grant }), 'client_assertion.replayed');
  });
});

describe('a refresh', () => {
  const refreshing = { grant_type: 'refresh_token', refresh_token: 'r' };
  const details = [1, 2].map((id) => ({ type: 'payment', id }));
  const grant = {
    client_id: 'app',
    scopes: ['openid', 'read', 'lost'],
    authorization_details: details,
    resource: ['urn:a', 'urn:b'],
  };

  it('keeps what the client still has, or narrows it', async () => {
    expect(await termsOf(refreshing, grant)).toEqual({
      scopes: ['openid', 'read'],
      authorization_details: details,
      resource: ['urn:a', 'urn:b'],
    });
    const narrower = { authorization_details: [details[1]], resource: ['urn:b'] };
    expect(await termsOf({ ...refreshing, scope: 'read', ...narrower }, grant)).toEqual({
      scopes: ['read'],
      ...narrower,
    });
  });

  it('never widens it', async () => {
    for (const scope of ['read write', 'lost'])
      expectRefusal(await evaluate({ ...refreshing, scope }, grant), 'grant.scope');
    expectRefusal(
      await evaluate({ ...refreshing, authorization_details: [{ type: 'payment', id: 3 }] }, grant),
      'grant.authorization_details',
    );
    for (const resource of [grant.resource, undefined])
      expectRefusal(
        await evaluate({ ...refreshing, resource: 'urn:c' }, { ...grant, resource }),
        'resource.invalid',
      );
    expectRefusal(
      await evaluate(refreshing, { client_id: 'app', scopes: ['lost'] }),
      'grant.scope',
      /every scope/,
    );
    expectRefusal(await evaluate(refreshing, { ...grant, client_id: 'post' }), 'grant.client');
  });
});

it('names the journey for a password, and does not send the password back', async () => {
  const params = { grant_type: 'password', username: 'demo', password: 'hunter2' };
  expect(await termsOf(params)).toEqual({ scopes: ['read'], username: 'demo', journey: 'Login' });
  expect((await termsOf({ ...params, auth_chain: 'Headless' })).journey).toBe('Headless');
});

it.each([
  [urn('device_code'), 'device_code'],
  [DRAFT_DEVICE, 'code'],
  [CIBA, 'auth_req_id'],
])('lets %s poll, with scopes only once there is a grant', async (grant_type, handle) => {
  const params = { grant_type, [handle]: 'h', scope: 'write' };
  expect(await termsOf(params)).toEqual({ scopes: [] });
  expect(await termsOf(params, { client_id: 'app', scopes: ['read'] })).toEqual({ scopes: ['read'] });
  expectRefusal(await evaluate(params, { client_id: 'post' }), 'grant.client');
});

describe('a token exchange', () => {
  const exchanging = { grant_type: urn('token-exchange'), subject_token: 's', subject_token_type: ID_TOKEN };
  const actor = { actor_token: 'a', actor_token_type: ACCESS_TOKEN };

  it('is for an access token unless it says otherwise', async () => {
    expect(await termsOf(exchanging)).toEqual({
      scopes: ['read'],
      subject_token_type: ID_TOKEN,
      requested_token_type: ACCESS_TOKEN,
    });
    expect(
      await termsOf({ ...exchanging, ...actor, requested_token_type: ID_TOKEN, audience: ['a', 'b'] }),
    ).toMatchObject({
      actor_token_type: ACCESS_TOKEN,
      requested_token_type: ID_TOKEN,
      audience: ['a', 'b'],
    });
  });

  it("has no audience that is a URI beyond the grant's resource", async () => {
    const grant = { client_id: 'app', scopes: ['read'], resource: ['https://a.example/'] };
    for (const uri of ['https://b.example/', 'urn:b', ' https://b.example/#a']) {
      const params = { ...exchanging, audience: ['ledger', uri] };
      expectRefusal(await evaluate(params, grant), 'resource.invalid', /^audience is/);
      expect((await termsOf(params, { ...grant, resource: undefined })).audience).toEqual(params.audience);
    }
    const audience = ['ledger', 'https://A.example'];
    expect((await termsOf({ ...exchanging, audience }, grant)).audience).toEqual(audience);
  });

  it.each(['subject', 'actor', 'requested'])('takes no other %s_token_type', async (role) => {
    const params = {
      ...exchanging,
      ...actor,
      [`${role}_token_type`]: 'urn:ietf:params:oauth:token-type:refresh_token',
    };
    expectRefusal(await evaluate(params), 'token_exchange.token_type', new RegExp(role));
  });
});

describe('cnf_key', () => {
  const sending = (value) => ({ grant_type: 'client_credentials', cnf_key: btoa(JSON.stringify(value)) });

  it.each([[key.jwk], [{ jwk: key.jwk }]])('gives the confirmation claim: case %#', async (value) => {
    expect((await termsOf(sending(value))).cnf).toEqual({ jwk: key.jwk });
  });

  it('must be a public key, and not come with client_secret', async () => {
    for (const params of [sending(key.privateJwk), sending(null), { ...sending(1), cnf_key: '!' }])
      expectRefusal(await evaluate(params), 'cnf_key.invalid');
    expectRefusal(
      await send({ params: { ...sending(key.jwk), client_id: 'post', client_secret: SHARED_SECRET } }),
      'cnf_key.with_secret',
    );
  });
});
