import { compactDecrypt, createLocalJWKSet, jwtVerify } from 'jose';
import { parse } from 'node-html-parser';
import { describe, expect, it } from 'vitest';
import { authorizationsAt, CALLBACK, clientNamed, membersIn, newSession } from '../support/authorizations.js';
import { ISSUER } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { keyPair } from '../support/keys.js';
import { sendJson, serve } from '../support/loopback-server.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const key = keyPair('RSA', { use: 'enc', kid: 'enc' });
const client = (id, rest = {}) =>
  clientNamed(id, { implied_consent: true, response_types: ['code', 'token', 'code id_token'], ...rest });
const encrypting = { authorization_encrypted_response_alg: 'RSA-OAEP-256' };
const clients = [
  client('app'),
  client('sealed', { ...encrypting, jwks: { keys: [key.jwk] } }),
  client('keyless', {
    ...encrypting,
    jwks_uri: await serve((_, response) => sendJson(response, { keys: [] })),
  }),
  client('bad-key', {
    authorization_encrypted_response_alg: 'ECDH-ES',
    jwks: { keys: [{ kty: 'OKP', crv: 'X25519', x: 'A'.repeat(43) }] },
  }),
  client('hmac', { authorization_signed_response_alg: 'HS512', client_secret: SHARED_SECRET }),
];
const service = await startService([{ id: 'alpha', issuer: ISSUER, clients }], {
  OUTBOUND_ALLOWED_HOSTS: '127.0.0.1',
});
const alpha = authorizationsAt(service, 'alpha');

const STATE = `a b&c=d#"><script>é`;
const MINTED = {
  code: { code: 'c' },
  token: { access_token: 't', expires_in: 60 },
  'code id_token': { code: 'c', id_token: 'i' },
};
const EXPECTED = {
  ...MINTED,
  token: { access_token: 't', expires_in: 60, token_type: 'Bearer', scope: 'openid read' },
};

const succeed = async (params) =>
  (
    await alpha.respond(
      await alpha.issued({ state: STATE, nonce: 'n', ...params }),
      MINTED[params.response_type ?? 'code'],
    )
  ).json;
const fail = async (params) =>
  (await alpha.start({ state: STATE, nonce: 'n', scope: 'unknown', ...params }, newSession())).json.response;

function received(response, carrier) {
  if (carrier !== 'form_post') {
    expect(response.redirect_to.split(carrier === 'query' ? '?' : '#')[0]).toBe(CALLBACK);
    return membersIn(response, carrier === 'query' ? 'search' : 'hash');
  }
  const html = parse(response.html);
  expect([html.querySelector('form').attributes, html.querySelectorAll('script').length]).toEqual([
    { method: 'post', action: CALLBACK },
    1,
  ]);
  return Object.fromEntries(
    html.querySelectorAll('input').map((input) => [input.getAttribute('name'), input.getAttribute('value')]),
  );
}

async function verified(jwt, audience = 'app', secret = undefined) {
  const keys = secret
    ? Buffer.from(secret)
    : createLocalJWKSet((await service.fetch('/realms/alpha/jwks')).json);
  const { payload, protectedHeader } = await jwtVerify(jwt, keys, {
    issuer: ISSUER,
    audience,
    currentDate: clock.now(),
  });
  const { aud: _, exp, ...members } = payload;
  expect(exp - clock.seconds()).toBeLessThanOrEqual(600);
  return { members, alg: protectedHeader.alg };
}

describe.each([
  ['code', undefined, 'query'],
  ['token', undefined, 'fragment'],
  ['code id_token', undefined, 'fragment'],
  ['code', 'query', 'query'],
  ['code', 'fragment', 'fragment'],
  ['code', 'form_post', 'form_post'],
  ['token', 'form_post', 'form_post'],
  ['code', 'jwt', 'query'],
  ['token', 'jwt', 'fragment'],
  ['code', 'query.jwt', 'query'],
  ['code', 'fragment.jwt', 'fragment'],
  ['code id_token', 'form_post.jwt', 'form_post'],
])('%s in the mode %s', (response_type, response_mode, carrier) => {
  async function membersOf(response) {
    const members = received(response, carrier);
    if (!response_mode?.endsWith('jwt'))
      return { ...members, ...(members.expires_in && { expires_in: Number(members.expires_in) }) };
    expect(Object.keys(members)).toEqual(['response']);
    return (await verified(members.response)).members;
  }

  it(`succeeds by ${carrier}`, async () => {
    expect(await membersOf(await succeed({ response_type, response_mode }))).toEqual({
      ...EXPECTED[response_type],
      state: STATE,
      iss: ISSUER,
    });
  });

  it(`fails by ${carrier}`, async () => {
    const error = { error: 'invalid_scope', error_description: 'Unknown/invalid scope(s): [unknown]' };
    expect(await membersOf(await fail({ response_type, response_mode }))).toEqual({
      ...error,
      state: STATE,
      iss: ISSUER,
    });
  });
});

describe('JARM', () => {
  it('lets a token into the query only when it is encrypted', async () => {
    const params = { response_type: 'token', response_mode: 'query.jwt' };
    expectRefusal(await alpha.start(params), 'response_mode.insecure');
    for (const [make, member] of [
      [succeed, 'access_token'],
      [fail, 'error'],
    ]) {
      const { plaintext, protectedHeader } = await compactDecrypt(
        received(await make({ ...params, client_id: 'sealed' }), 'query').response,
        key.privateKey,
      );
      expect(protectedHeader).toEqual({ alg: 'RSA-OAEP-256', enc: 'A128CBC-HS256', kid: 'enc', cty: 'JWT' });
      expect((await verified(plaintext, 'sealed')).members).toHaveProperty(member);
    }
  });

  it.each(['keyless', 'bad-key'])('sends nothing when it cannot encrypt for %s', async (client_id) => {
    const params = { client_id, response_mode: 'jwt' };
    const response = await alpha.respond(await alpha.issued(params));
    expectRefusal(response, 'response_mode.encryption_key');
    expect([response.json.response, await fail(params)]).toEqual([undefined, undefined]);
  });

  it("signs with the client's algorithm, making a key for it if need be", async () => {
    const algOf = async (client_id, secret) =>
      (
        await verified(
          membersIn(await succeed({ client_id, response_mode: 'jwt' })).response,
          client_id,
          secret,
        )
      ).alg;
    await service.admin(
      'PUT',
      '/alpha/clients/curved',
      client('curved', { authorization_signed_response_alg: 'ES256' }),
    );
    expect([await algOf('app'), await algOf('curved'), await algOf('hmac', SHARED_SECRET)]).toEqual([
      'RS256',
      'ES256',
      'HS512',
    ]);
  });
});

it('leaves state out when the client sent none', async () => {
  expect(membersIn(await succeed({ state: undefined }))).toEqual({ code: 'c', iss: ISSUER });
});

it('takes just what the response type asks for, and loses nothing by a wrong call', async () => {
  const issue = await alpha.issued();
  for (const [minted, detail] of [
    [{}, /code is required/],
    [{ code: 'c', access_token: 't' }, /access_token is not allowed/],
    [{ code: 'c', refresh_token: 'r' }, /refresh_token is not a known key/],
  ]) {
    expect(await alpha.respond(issue, minted)).toMatchObject({
      status: 400,
      json: { detail: expect.stringMatching(detail) },
    });
  }
  expect(membersIn((await alpha.respond(issue)).json).code).toBe('the-code');
});
