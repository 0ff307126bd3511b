import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { authorizationsAt, clientNamed } from '../support/authorizations.js';
import { basic, ISSUER } from '../support/clients.js';
import { dpopKey } from '../support/dpop.js';
import { keyPair } from '../support/keys.js';
import { certify } from '../support/pki.js';
import { expectRefusal, startService } from '../support/service.js';

const [key, other] = [await dpopKey(), await dpopKey()];
const [certificate, another] = [certify(), certify()];
const [BY_KEY, BY_CERTIFICATE] = [{ jkt: key.jkt }, { 'x5t#S256': certificate.thumbprint }];

const client = (id, rest = {}) =>
  clientNamed(id, {
    client_secret: 's',
    grant_types: ['authorization_code', 'implicit', 'refresh_token'],
    response_types: ['code', 'code token'],
    ...rest,
  });
const clients = [
  client('app'),
  client('proving', { dpop_bound_access_tokens: true }),
  client('certified', { tls_client_certificate_bound_access_tokens: true }),
  client('public', { token_endpoint_auth_method: 'none', client_secret: undefined }),
];
const service = await startService([
  { id: 'alpha', issuer: ISSUER, clients },
  { id: 'bound', issuer: ISSUER, require_sender_constraint: true, dpop: { require_nonce: false }, clients },
  { id: 'nonces', issuer: ISSUER, dpop: { require_nonce: true } },
]);

async function refresh(realm, client_id, { proof, certificate: shown, grant = {}, params = {} } = {}) {
  return service.api('POST', `/${realm}/token-requests/evaluate`, {
    params: { grant_type: 'refresh_token', refresh_token: 'r', client_id, ...params },
    authorization: client_id === 'public' ? undefined : basic(client_id, 's'),
    grant: { client_id, scopes: ['read'], ...grant },
    dpop: await proof?.proof(),
    client_certificate: shown?.pem,
  });
}

describe('a new token', () => {
  it.each([
    ['alpha', 'app', {}, undefined],
    ['alpha', 'app', { certificate }, undefined],
    ['alpha', 'app', { certificate, proof: key }, BY_KEY],
    ['alpha', 'proving', { proof: key }, BY_KEY],
    ['alpha', 'certified', { certificate }, BY_CERTIFICATE],
    ['alpha', 'certified', { certificate, proof: key }, BY_CERTIFICATE],
    ['bound', 'app', { certificate }, BY_CERTIFICATE],
    ['bound', 'app', { proof: key }, BY_KEY],
    ['alpha', 'app', { proof: key, grant: { cnf: { jkt: other.jkt }, dpop_jkt: other.jkt } }, BY_KEY],
    [
      'alpha',
      'certified',
      { certificate, grant: { cnf: { 'x5t#S256': another.thumbprint } } },
      BY_CERTIFICATE,
    ],
    ['alpha', 'public', { proof: key, grant: { cnf: BY_KEY } }, BY_KEY],
    ['alpha', 'public', { certificate, grant: { cnf: BY_CERTIFICATE } }, BY_CERTIFICATE],
    ['alpha', 'public', { grant: { cnf: null } }, undefined],
  ])('in %s for %s is bound as due: case %#', async (realm, id, shown, cnf) => {
    const { json } = await refresh(realm, id, shown);
    expect([json.allowed, json.cnf, json.token_type]).toEqual([
      true,
      cnf,
      cnf && (cnf.jkt ? 'DPoP' : 'Bearer'),
    ]);
  });

  it.each([
    ['alpha', 'proving', { certificate }, 'dpop.required'],
    ['alpha', 'certified', { proof: key }, 'sender_constraint.certificate'],
    ['alpha', 'certified', { certificate: { pem: 'AAAA' } }, 'sender_constraint.certificate'],
    [
      'bound',
      'app',
      { certificate: certify({ key: keyPair('RSA', {}, 1024) }) },
      'sender_constraint.certificate',
    ],
    ['bound', 'app', {}, 'sender_constraint.required'],
    ['bound', 'app', { params: { cnf_key: btoa(JSON.stringify(key.jwk)) } }, 'sender_constraint.required'],
    [
      'alpha',
      'app',
      { proof: key, params: { cnf_key: btoa(JSON.stringify(other.jwk)) } },
      'sender_constraint.conflict',
    ],
    ['alpha', 'public', { grant: { cnf: BY_KEY } }, 'grant.dpop_key'],
    ['alpha', 'public', { proof: other, grant: { cnf: BY_KEY } }, 'grant.dpop_key'],
    ['alpha', 'public', { proof: other, grant: { dpop_jkt: key.jkt } }, 'grant.dpop_key'],
    ['alpha', 'public', { grant: { cnf: BY_CERTIFICATE } }, 'grant.certificate'],
    ['alpha', 'public', { certificate: another, grant: { cnf: BY_CERTIFICATE } }, 'grant.certificate'],
  ])('in %s for %s is refused: case %#', async (realm, id, shown, rule) =>
    expectRefusal(await refresh(realm, id, shown), rule),
  );

  it.each([
    ['alpha', 'proving'],
    ['alpha', 'certified'],
    ['bound', 'app'],
  ])('in %s for %s cannot go through the browser, or have cnf_key', async (realm, client_id) => {
    const at = authorizationsAt(service, realm);
    expectRefusal(
      await at.start({ client_id, response_type: 'code token' }),
      'response_type.not_allowed',
      /must be bound/,
    );
    expectRefusal(
      await at.start({ client_id, cnf_key: btoa(JSON.stringify(key.jwk)) }),
      'sender_constraint.conflict',
    );
  });
});

it("does not take a public client's cnf of the wrong type for no binding", async () => {
  const { json } = await refresh('alpha', 'public', { grant: { cnf: JSON.stringify(BY_KEY) } });
  expect(json.errors).toEqual(['grant.cnf must be an object']);
});

describe('/token-bindings/check', () => {
  const CALL = { access_token: 'the-token', method: 'GET', endpoint: 'https://api.example/accounts?page=2' };
  const proofFor = (signer, claims = {}) =>
    signer.proof({
      htm: 'GET',
      htu: 'https://api.example/accounts',
      ath: createHash('sha256').update(CALL.access_token).digest('base64url'),
      ...claims,
    });
  const check = async (cnf, { dpop, ...rest } = {}, realm = 'alpha') =>
    service.api('POST', `/${realm}/token-bindings/check`, { cnf, ...CALL, dpop: await dpop, ...rest });

  it('allows the holder of either kind of token, and a proof once', async () => {
    const dpop = await proofFor(key);
    expect((await check(BY_KEY, { dpop })).json).toEqual({ allowed: true });
    expectRefusal(await check(BY_KEY, { dpop }), 'dpop.replayed');
    expect(
      (await check(BY_CERTIFICATE, { client_certificate: encodeURIComponent(certificate.pem) })).json,
    ).toEqual({ allowed: true });
  });

  it.each([
    [BY_KEY, () => ({ client_certificate: certificate.pem }), 'token_binding.key', 'invalid_token'],
    [BY_KEY, () => ({ dpop: proofFor(other) }), 'token_binding.key', 'invalid_token'],
    [{ jkt: null }, () => ({}), 'token_binding.unbound', 'invalid_token'],
    [BY_KEY, () => ({ dpop: proofFor(key, { ath: undefined }) }), 'dpop.access_token', 'invalid_dpop_proof'],
    [
      BY_KEY,
      () => ({ dpop: proofFor(key), access_token: 'another' }),
      'dpop.access_token',
      'invalid_dpop_proof',
    ],
    [BY_KEY, () => ({ dpop: proofFor(key), method: 'DELETE' }), 'dpop.target', 'invalid_dpop_proof'],
    [
      BY_KEY,
      () => ({ dpop: proofFor(key, { htu: 'x' }), endpoint: 'https://' }),
      'dpop.target',
      'invalid_dpop_proof',
    ],
    [BY_CERTIFICATE, () => ({ dpop: proofFor(key) }), 'token_binding.certificate', 'invalid_token'],
    [
      BY_CERTIFICATE,
      () => ({ client_certificate: another.pem + certificate.pem }),
      'token_binding.certificate',
      'invalid_token',
    ],
    [
      { ...BY_KEY, ...BY_CERTIFICATE },
      () => ({ client_certificate: certificate.pem }),
      'token_binding.key',
      'invalid_token',
    ],
    [undefined, () => ({ dpop: proofFor(key) }), 'token_binding.unbound', 'invalid_token'],
    [{ jwk: key.jwk }, () => ({ dpop: proofFor(key) }), 'token_binding.unbound', 'invalid_token'],
  ])('refuses with a 401 to relay: case %#', async (cnf, evidence, rule, error) => {
    const answer = await check(cnf, evidence());
    expectRefusal(answer, rule);
    expect(answer.json).toMatchObject({ status: 401, error });
  });

  it("demands the realm's nonce", async () => {
    const { json } = await check(BY_KEY, { dpop: proofFor(key) }, 'nonces');
    expect(json).toMatchObject({ status: 401, error: 'use_dpop_nonce' });
    expect(
      (await check(BY_KEY, { dpop: proofFor(key, { nonce: json.dpop_nonce }) }, 'nonces')).json.allowed,
    ).toBe(true);
  });

  it('cannot check a proof without the rest of the call', async () => {
    const { json } = await check(BY_KEY, {
      dpop: proofFor(key),
      access_token: undefined,
      endpoint: undefined,
    });
    expect(json.errors).toEqual(['access_token is required with dpop', 'endpoint is required with dpop']);
  });
});
