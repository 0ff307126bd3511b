import { describe, expect, it } from 'vitest';
import { authorizationsAt, CALLBACK, clientNamed, newSession, REQUEST } from '../support/authorizations.js';
import { assertionOf, basic, ISSUER, signJwt, withKeys } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { dpopKey, TOKEN_ENDPOINT } from '../support/dpop.js';
import { base64url, keyPair } from '../support/keys.js';
import { ENCRYPTION_SECRET, expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const [key, other, signing] = [await dpopKey(), await dpopKey(), keyPair()];
const grant_types = ['authorization_code', 'client_credentials', 'implicit'];
const clients = [
  clientNamed('app', {
    client_secret: 's',
    grant_types,
    response_types: ['code', 'token'],
    implied_consent: true,
  }),
  clientNamed('signer', withKeys('signer', [signing], { grant_types })),
];
const realms = [
  { id: 'alpha', issuer: ISSUER, clients },
  { id: 'nonces', issuer: ISSUER, dpop: { require_nonce: true }, clients },
  { id: 'others', issuer: ISSUER, dpop: { require_nonce: true }, clients },
];
const ENV = { PUBLIC_URL: 'https://consent.example/c', MTLS_PUBLIC_URL: 'https://mtls.example/' };
const service = await startService(realms, ENV);
const second = await service.sibling();
const alpha = authorizationsAt(service, 'alpha');

const NEW_TOKEN = { grant_type: 'client_credentials', scope: 'read' };
const evaluate = async (dpop, rest = {}, realm = 'alpha', at = service) =>
  at.api('POST', `/${realm}/token-requests/evaluate`, {
    params: NEW_TOKEN,
    authorization: basic('app', 's'),
    dpop: await dpop,
    ...rest,
  });
const parOf = (realm) => `${ENV.PUBLIC_URL}/realms/${realm}/par`;
const push = async (dpop, form = {}, realm = 'alpha', headers = { authorization: basic('app', 's') }) =>
  service.fetch(`/realms/${realm}/par`, {
    method: 'POST',
    headers: { dpop: await dpop, ...headers },
    body: new URLSearchParams({ ...REQUEST, ...form }),
  });

describe('a proof', () => {
  it.each([
    ['P-256', 'ES256'],
    ['RSA', 'PS256'],
    ['RSA', 'RS512'],
    ['Ed25519', 'EdDSA'],
  ])('by %s and %s binds the token', async (kind, alg) => {
    const { proof, jkt } = await dpopKey(kind, alg);
    expect((await evaluate(proof())).json).toEqual({
      unchecked: [],
      allowed: true,
      client_id: 'app',
      grant_type: 'client_credentials',
      scopes: ['read'],
      cnf: { jkt },
      token_type: 'DPoP',
    });
  });

  it.each([
    [`${TOKEN_ENDPOINT}?a=b#c`, undefined],
    [TOKEN_ENDPOINT.replace('https://as.example.com', 'HTTPS://AS.example.com:443'), undefined],
    [TOKEN_ENDPOINT.replace('_', '%5f'), undefined],
    ['https://alias.example/%c3%a9', 'https://alias.example/é'],
    ['https://alias.example/token', 'https://alias.example:443/token?x=1'],
  ])('may have the htu %s', async (htu, endpoint) => {
    expect((await evaluate(key.proof({ htu }), { endpoint })).json.allowed).toBe(true);
  });

  const unsigned = `${base64url({ alg: 'none', typ: 'dpop+jwt', jwk: key.jwk })}.${base64url({})}.`;
  it.each([
    ['dpop.malformed', () => 'text', /compact/],
    ['dpop.malformed', () => key.proof({}, { typ: 'JWT' }), /typ/],
    ['dpop.malformed', async () => `${await key.proof()}, ${await key.proof()}`, /more than one/],
    ['dpop.malformed', () => key.proof({ padding: 'x'.repeat(9000) }), /limit of 8192/],
    ['dpop.algorithm', () => unsigned, /none/],
    [
      'dpop.algorithm',
      () => signJwt({}, SHARED_SECRET, { typ: 'dpop+jwt', jwk: { kty: 'oct', k: base64url(SHARED_SECRET) } }),
      /HS256/,
    ],
    ['dpop.key', () => key.proof({}, { jwk: undefined }), /not a valid/],
    ['dpop.key', () => key.proof({}, { jwk: 'text' }), /not a JSON Web Key/],
    ['dpop.key', () => key.proof({}, { jwk: key.privateJwk }), /private/],
    ['dpop.key', () => key.proof({}, { jwk: signing.jwk }), /not a key for ES256/],
    ['dpop.signature', () => key.proof({}, { jwk: other.jwk }), /does not verify/],
    ...['jti', 'htm', 'htu', 'iat'].flatMap((name) =>
      [undefined, [1]].map((value) => ['dpop.claims', () => key.proof({ [name]: value }), new RegExp(name)]),
    ),
    ['dpop.target', () => key.proof({ htm: 'post' }), /htm/],
    ...[
      `${TOKEN_ENDPOINT}/`,
      TOKEN_ENDPOINT.replace('https', 'http'),
      TOKEN_ENDPOINT.replace('//', '//me@'),
      '/access_token',
    ].map((htu) => ['dpop.target', () => key.proof({ htu }), /htu/]),
    ['dpop.time', () => key.proof({ iat: clock.seconds() - 91 }), /limit is 90 s/],
    ['dpop.time', () => key.proof({ iat: clock.seconds() + 40 }), /ahead/],
    ['dpop.time', () => key.proof({ exp: clock.seconds() - 40 }), /exp passed/],
  ])('is refused by %s: case %#', async (rule, proof, detail) => {
    const answer = await evaluate(proof());
    expectRefusal(answer, rule, detail);
    expect(answer.json).toMatchObject({ status: 400, error: 'invalid_dpop_proof' });
  });

  it('is used once among all instances, and by its own key alone', async () => {
    const proof = await key.proof({ jti: 'once' });
    const answers = await Promise.all(
      [service, second, service, second].map((at) => evaluate(proof, {}, 'alpha', at)),
    );
    expect(answers.filter(({ json }) => json.allowed)).toHaveLength(1);
    expectRefusal(await evaluate(key.proof({ jti: 'once' })), 'dpop.replayed');
    expect((await evaluate(other.proof({ jti: 'once' }))).json.allowed).toBe(true);
  });

  it('is not spent by a request that is refused, and its replay spends no assertion', async () => {
    const proof = await key.proof();
    expectRefusal(await evaluate(proof, { params: { ...NEW_TOKEN, scope: 'other' } }), 'scope.unknown');
    expect((await evaluate(proof)).json.allowed).toBe(true);
    const asserted = {
      params: { ...NEW_TOKEN, ...(await assertionOf('signer', signing)) },
      authorization: undefined,
    };
    expectRefusal(await evaluate(proof, asserted), 'dpop.replayed');
    expect((await evaluate(key.proof(), asserted)).json.allowed).toBe(true);
  });
});

describe('a code', () => {
  const redeem = (grant, dpop) =>
    evaluate(dpop, {
      params: { grant_type: 'authorization_code', code: 'c', redirect_uri: CALLBACK },
      grant,
    });
  const pushedGrant = async (answer) =>
    (
      await alpha.send(
        { client_id: 'app', request_uri: (await answer).json.request_uri, dpop_jkt: other.jkt },
        newSession(),
      )
    ).json.grant;

  it.each([
    ['dpop_jkt', async () => (await alpha.issued({ dpop_jkt: key.jkt })).grant],
    ['a proof at /par', () => pushedGrant(push(key.proof({ htu: parOf('alpha') })))],
    [
      'both, by the mutual TLS alias',
      () =>
        pushedGrant(push(key.proof({ htu: 'https://mtls.example/realms/alpha/par' }), { dpop_jkt: key.jkt })),
    ],
  ])('is bound by %s', async (_, issue) => {
    const grant = await issue();
    for (const proof of [undefined, other.proof()])
      expectRefusal(await redeem(grant, proof), 'grant.dpop_key');
    expect((await redeem(grant, key.proof())).json.cnf).toEqual({ jkt: key.jkt });
  });

  it('is not bound by a proof that is for elsewhere, replayed, or at odds with dpop_jkt', async () => {
    const proof = await key.proof({ htu: parOf('alpha') });
    expectRefusal(await push(key.proof({ htu: `${service.url}/realms/alpha/par` })), 'dpop.target');
    expectRefusal(await push(proof, { dpop_jkt: other.jkt }), 'dpop.jkt');
    expect((await push(proof)).status).toBe(201);
    expectRefusal(await push(proof), 'dpop.replayed');
  });

  it.each([{ dpop_jkt: 'short' }, { dpop_jkt: key.jkt, response_type: 'token' }])(
    'is refused for %j',
    async (params) => {
      expectRefusal(await alpha.start(params), 'parameter.dpop_jkt');
    },
  );
});

describe('a nonce', () => {
  const challenge = async (realm = 'nonces') => (await evaluate(key.proof(), {}, realm)).json.dpop_nonce;
  const withNonce = (nonce, at = service) => evaluate(key.proof({ nonce }), {}, 'nonces', at);

  it('is demanded without spending the assertion or the jti, and holds on another instance', async () => {
    const asserted = {
      params: { ...NEW_TOKEN, ...(await assertionOf('signer', signing)) },
      authorization: undefined,
    };
    const refused = await evaluate(key.proof({ jti: 'kept' }), asserted, 'nonces');
    expectRefusal(refused, 'dpop.nonce', /absent/);
    expect(refused.json).toMatchObject({ status: 400, error: 'use_dpop_nonce' });
    const { json } = await evaluate(
      key.proof({ jti: 'kept', nonce: refused.json.dpop_nonce }),
      asserted,
      'nonces',
      second,
    );
    expect(json).toMatchObject({ allowed: true, dpop_nonce: expect.any(String) });
  });

  it('is demanded at /par in a header that a browser app can read', async () => {
    const form = { client_id: 'signer', ...(await assertionOf('signer', signing)) };
    const send = (nonce) =>
      push(key.proof({ htu: parOf('nonces'), nonce }), form, 'nonces', { origin: new URL(CALLBACK).origin });
    const { status, json, headers } = await send(undefined);
    expect([status, json.error, headers.get('access-control-expose-headers')]).toEqual([
      400,
      'use_dpop_nonce',
      expect.stringContaining('DPoP-Nonce'),
    ]);
    const pushed = await send(headers.get('dpop-nonce'));
    expect([pushed.status, pushed.headers.has('dpop-nonce')]).toEqual([201, true]);
  });

  it('is not demanded without a proof, nor looked at where the realm has none', async () => {
    expect((await evaluate(undefined, {}, 'nonces')).json).toMatchObject({
      allowed: true,
      scopes: ['read'],
    });
    expect((await evaluate(key.proof({ nonce: 'any' }))).json).not.toHaveProperty('dpop_nonce');
  });

  it("must be this realm's own, and recent", async () => {
    const nonce = await challenge();
    const later = nonce.replace(/^\d+/, (step) => Number(step) + 1);
    for (const wrong of [await challenge('others'), later, '', 7])
      expectRefusal(await withNonce(wrong), 'dpop.nonce', /not a recent one/);
    clock.advance(200);
    expect((await withNonce(nonce)).json.allowed).toBe(true);
    clock.advance(101);
    expectRefusal(await withNonce(nonce), 'dpop.nonce');
  });

  it('outlasts a change of KEY_ENCRYPTION_SECRET', async () => {
    const nonce = await challenge();
    const changed = await service.sibling(realms, {
      KEY_ENCRYPTION_SECRET: `${ENCRYPTION_SECRET}-new,${ENCRYPTION_SECRET}`,
    });
    expect((await withNonce(nonce, changed)).json.allowed).toBe(true);
  });
});
