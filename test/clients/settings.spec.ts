import { CompactEncrypt } from 'jose';
import { createPublicKey } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import {
  authorizationsAt,
  CALLBACK,
  clientNamed,
  newSession,
  objectClaims,
  PKCE,
  requestObject,
  VERIFIER,
} from '../support/authorizations.js';
import { assertionOf, basic, ISSUER, withKeys } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { dump } from '../support/database.js';
import { keyPair, secretKey, unsigned } from '../support/keys.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const [rsa, edwards] = [keyPair('RSA', { kid: 'r' }), keyPair('Ed25519', { kid: 'e' })];
const OLD_SECRET = 'previous-for-tests-0123456789-0123456789-secret';
const keyed = (id, rest) =>
  clientNamed(id, withKeys(id, [rsa, edwards], { client_secret: SHARED_SECRET, ...rest }));

const service = await startService([
  {
    id: 'alpha',
    issuer: ISSUER,
    clients: [
      keyed('pinned', { token_endpoint_auth_signing_alg: 'PS256', request_object_signing_alg: 'PS256' }),
      keyed('edwards', { token_endpoint_auth_signing_alg: 'EdDSA' }),
      keyed('unsigned', { request_object_signing_alg: 'none' }),
      clientNamed('app'),
      clientNamed('any-pkce', { require_pkce: 'true', client_secret: SHARED_SECRET }),
      clientNamed('hashed', { require_pkce: 'S256', client_secret: SHARED_SECRET }),
      clientNamed('fresh', { default_max_age: 60 }),
    ],
  },
  {
    id: 'strict',
    issuer: ISSUER,
    require_pkce: 'S256',
    clients: [clientNamed('app', { require_pkce: false })],
  },
]);
const alpha = authorizationsAt(service, 'alpha');
const authenticate = (params, authorization = undefined) =>
  service.api('POST', '/alpha/client-authentication', { params, authorization });

describe('token_endpoint_auth_signing_alg', () => {
  it('is the one algorithm accepted, HMAC with the secret included', async () => {
    expect((await authenticate(await assertionOf('pinned', rsa))).json.allowed).toBe(true);
    for (const [key, alg] of [
      [rsa, 'RS256'],
      [edwards, 'EdDSA'],
      [SHARED_SECRET, 'HS256'],
    ])
      expectRefusal(
        await authenticate(await assertionOf('pinned', key, {}, { alg })),
        'client_assertion.algorithm',
        /one of PS256$/,
      );
  });

  it.each(['EdDSA', 'Ed25519'])('takes %s as a name of the one Edwards algorithm', async (alg) => {
    expect((await authenticate(await assertionOf('edwards', edwards, {}, { alg }))).json.allowed).toBe(true);
  });
});

describe('request_object_signing_alg', () => {
  const start = async (client_id, request) => alpha.start({ client_id, request: await request });
  const claims = { client_id: 'pinned' };

  it('is the one algorithm accepted, so an object that is not signed is refused too', async () => {
    expect((await start('pinned', requestObject(rsa, claims))).json.action).toBe('authenticate');
    const jwk = (await service.fetch('/realms/alpha/jwks')).json.keys.find(({ use }) => use === 'enc');
    const onlyEncrypted = new CompactEncrypt(Buffer.from(JSON.stringify(objectClaims(claims))))
      .setProtectedHeader({ alg: 'RSA-OAEP-256', enc: 'A128GCM' })
      .encrypt(createPublicKey({ key: jwk, format: 'jwk' }));
    for (const object of [
      requestObject(rsa, claims, { alg: 'RS256' }),
      requestObject(SHARED_SECRET, claims),
      unsigned(claims),
      onlyEncrypted,
    ])
      expectRefusal(
        await start('pinned', object),
        'request_object.algorithm',
        /request_object_signing_alg is PS256/,
      );
  });

  it('holds at /par, and demands no request object by itself', async () => {
    const request = await requestObject(rsa, claims, { alg: 'RS256' });
    expectRefusal(
      await alpha.push({ request, ...(await assertionOf('pinned', rsa)) }),
      'request_object.algorithm',
    );
    expect((await alpha.start(claims)).json.action).toBe('authenticate');
  });

  it('may be none', async () => {
    expect((await start('unsigned', unsigned({ state: 's' }))).json.action).toBe('authenticate');
    expectRefusal(
      await start('unsigned', requestObject(rsa, { client_id: 'unsigned' })),
      'request_object.algorithm',
    );
  });
});

describe('require_pkce', () => {
  const PLAIN = { code_challenge: VERIFIER };

  it.each([
    ['alpha', 'app', [undefined, undefined]],
    ['alpha', 'any-pkce', ['pkce.required', undefined]],
    ['alpha', 'hashed', ['pkce.required', 'pkce.method']],
    ['strict', 'app', ['pkce.required', 'pkce.method']],
  ])('in %s, for %s, refuses no challenge and a plain one by %j', async (realm, client_id, rules) => {
    const ruleFor = async (params) =>
      (await authorizationsAt(service, realm).start({ client_id, ...params })).json.rule;
    expect([await ruleFor({}), await ruleFor(PLAIN), await ruleFor(PKCE)]).toEqual([...rules, undefined]);
  });

  it('is announced', async () => {
    expect((await service.api('GET', '/strict/metadata')).json.code_challenge_methods_supported).toEqual([
      'S256',
    ]);
  });

  it('holds for a code that was issued without it', async () => {
    const redeem = (challenge, code_verifier) =>
      service.api('POST', '/alpha/token-requests/evaluate', {
        params: { grant_type: 'authorization_code', code: 'c', redirect_uri: CALLBACK, code_verifier },
        authorization: basic('hashed', SHARED_SECRET),
        grant: { client_id: 'hashed', scopes: ['read'], redirect_uri: CALLBACK, ...challenge },
      });
    expectRefusal(await redeem({}), 'pkce.verifier', /require_pkce/);
    expectRefusal(await redeem(PLAIN, VERIFIER), 'pkce.verifier', /require_pkce/);
    expect((await redeem(PKCE, VERIFIER)).json.allowed).toBe(true);
  });
});

it('applies default_max_age unless the request has max_age', async () => {
  const actionFor = async (age, params = {}) =>
    (await alpha.start({ client_id: 'fresh', ...params }, newSession({ auth_time: clock.seconds() - age })))
      .json.action;
  expect([await actionFor(10), await actionFor(100), await actionFor(100, { max_age: 200 })]).toEqual([
    'consent',
    'authenticate',
    'consent',
  ]);
});

describe('previous_client_secret', () => {
  const put = (id, body) => service.admin('PUT', `/alpha/clients/${id}`, body);
  const rotated = (rest = {}) => ({
    client_secret: SHARED_SECRET,
    previous_client_secret: OLD_SECRET,
    previous_client_secret_expires_at: clock.seconds() + 100,
    ...rest,
  });
  const takesOld = async (id) => (await authenticate({}, basic(id, OLD_SECRET))).json.allowed;

  it('is accepted wherever the secret is, until its time', async () => {
    await put('by-header', clientNamed('by-header', rotated()));
    await put('by-post', rotated({ token_endpoint_auth_method: 'client_secret_post' }));
    await put('by-jwt', rotated({ token_endpoint_auth_method: 'client_secret_jwt' }));
    const rulesFor = async (secret) => {
      const object = await requestObject(secret, { client_id: 'by-header' });
      const sealed = await new CompactEncrypt(
        Buffer.from(await requestObject(SHARED_SECRET, { client_id: 'by-header' })),
      )
        .setProtectedHeader({ alg: 'A128KW', enc: 'A128GCM' })
        .encrypt(secretKey(secret, 'A128KW'));
      const answers = await Promise.all([
        authenticate({}, basic('by-header', secret)),
        authenticate({ client_id: 'by-post', client_secret: secret }),
        authenticate(await assertionOf('by-jwt', secret)),
        alpha.start({ client_id: 'by-header', request: object }),
        alpha.start({ client_id: 'by-header', request: sealed }),
      ]);
      return answers.flatMap(({ json }) => json.rule ?? []);
    };
    expect([await rulesFor(OLD_SECRET), await rulesFor(SHARED_SECRET)]).toEqual([[], []]);
    clock.advance(100);
    expect(await rulesFor(SHARED_SECRET)).toEqual([]);
    expect(await rulesFor(OLD_SECRET)).toEqual([
      'client_authentication.secret',
      'client_authentication.secret',
      'client_assertion.signature',
      'request_object.signature',
      'request_object.decryption',
    ]);
  });

  it('is never returned or stored in the clear, and survives a PUT of what was read', async () => {
    const created = await put('kept', rotated());
    const read = await service.admin('GET', '/alpha/clients/kept');
    const listed = await service.admin('GET', '/alpha/clients');
    expect(created.text + read.text + listed.text + (await dump(service.databaseUrl))).not.toContain(
      OLD_SECRET,
    );
    await put('kept', read.json);
    expect(await takesOld('kept')).toBe(true);
    await put('kept', { client_name: 'Kept' });
    expect(await takesOld('kept')).toBe(true);
  });

  it.each([
    ['null', { previous_client_secret: null }],
    ['a newer secret', { client_secret: 'another' }],
  ])('ends with %s', async (_, body) => {
    await put('ended', rotated());
    expect((await put('ended', body)).status).toBe(200);
    expect(await takesOld('ended')).toBe(false);
  });

  it.each([
    [
      { previous_client_secret_expires_at: null },
      'previous_client_secret_expires_at is required with previous_client_secret',
    ],
    [
      { previous_client_secret_expires_at: Date.now() },
      'previous_client_secret_expires_at must be in seconds since 1970',
    ],
    [{ client_secret: null }, 'client_secret is required with previous_client_secret'],
  ])('is refused with %j', async (change, fault) => {
    expect((await put('refused', rotated(change))).json.errors).toEqual([fault]);
  });
});
