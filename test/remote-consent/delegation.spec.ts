import { compactDecrypt, CompactEncrypt, createLocalJWKSet, jwtVerify } from 'jose';
import { createPublicKey } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { freePort } from '../../src/platform/free-port.js';
import { authorizationsAt, clientNamed, membersIn, newSession, visit } from '../support/authorizations.js';
import { ISSUER, signJwt } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { dump } from '../support/database.js';
import { keyPair, unsigned } from '../support/keys.js';
import { sendJson, serve } from '../support/loopback-server.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const PORT = String(await freePort());
const keysOf = (id) => ({ jwks_uri: `http://127.0.0.1:${PORT}/realms/${id}/jwks` });
const symmetric = { shared_secret: SHARED_SECRET, push_authentication: 'basic' };

// A second Consentry, with a database of its own, is the consent service.
const rcs = await startService([
  {
    id: 'front',
    issuer: ISSUER,
    consent: { ...keysOf('front'), require_encrypted_request: true },
    authorization_details_types: { payment: {} },
  },
  {
    id: 'pushed',
    issuer: ISSUER,
    authorization_details_types: { payment: {} },
    consent: { ...keysOf('pushed'), ...symmetric },
  },
  {
    id: 'secret',
    issuer: ISSUER,
    authorization_details_types: { payment: {} },
    consent: { ...symmetric, response: { signing_alg: 'HS256', encryption_alg: 'dir' } },
  },
]);
const agentAt = (id, rest = {}) => ({
  name: 'rcs',
  redirect_url: `${rcs.url}/realms/${id}/consent`,
  jwks_uri: `${rcs.url}/realms/${id}/jwks`,
  ...rest,
});
const pushingTo = (id) => ({ ...symmetric, push_url: `${rcs.url}/realms/${id}/consent/requests` });

// And this one is played by hand, to send what a correct service would not.
const [signing, encryption] = [
  keyPair('RSA', { use: 'sig', kid: 's' }),
  keyPair('RSA', { use: 'enc', kid: 'e' }),
];
const byHand = {
  name: 'hand',
  redirect_url: 'https://rcs.example/ask?a=b',
  jwks: { keys: [signing.jwk, encryption.jwk] },
  session_properties: { department: 'dept', absent: 'x' },
};
const broken = await serve((request, response) =>
  sendJson(response, {}, request.url === '/push' ? 201 : 500),
);
const withAgent = (id, change) =>
  clientNamed(id, { remote_consent_agent: { ...byHand, session_properties: {}, ...change } });

const app = clientNamed('app', {
  client_name: 'The App',
  client_description: 'Does things',
  scopes: ['openid|', 'read|Read it', 'write'],
});
const realm = (id, remote_consent_agent, clients = []) => ({
  id,
  issuer: ISSUER,
  remote_consent_agent,
  clients: [app, ...clients],
});
const service = await startService(
  [
    realm('front', agentAt('front')),
    realm('pushed', agentAt('pushed', { ...pushingTo('pushed'), request: { signing_alg: 'ES256' } })),
    realm(
      'secret',
      agentAt('secret', {
        ...pushingTo('secret'),
        request: { signing_alg: 'HS256', encryption_alg: 'A128KW' },
      }),
    ),
    realm('hand', byHand, [
      withAgent('own-agent', { name: 'own', request: { encrypt: false } }),
      withAgent('push-fails', { push_url: `${broken}/down` }),
      withAgent('push-empty', { push_url: `${broken}/push` }),
      withAgent('cannot-encrypt', { jwks: { keys: [signing.jwk] } }),
      withAgent('keys-down', { jwks: undefined, jwks_uri: broken, request: { encrypt: false } }),
    ]),
  ],
  { PORT },
);
const hand = authorizationsAt(service, 'hand');

describe.each([
  ['front', 'consent_request'],
  ['pushed', 'consent_request_uri'],
  ['secret', 'consent_request_uri'],
])('against a second Consentry: %s', (id, parameter) => {
  const at = authorizationsAt(service, id);
  async function run(session, params, fields) {
    const asked = (await at.start(params, session)).json;
    expect(Object.keys(membersIn(asked))).toEqual([parameter]);
    const { page, handoff } = await visit(rcs, asked, fields);
    return { page, outcome: await at.consent(asked, session, { consent_response: handoff.consentResponse }) };
  }

  it('grants part, and saves it', async () => {
    const session = newSession();
    const { page, outcome } = await run(
      session,
      { scope: 'openid read write', ui_locales: 'es' },
      { scope: 'read', save_consent: 'on' },
    );
    expect(page.shown).toMatch(/The App solicita su permiso.*Read it/s);
    expect(outcome.json.grant.scopes).toEqual(['openid', 'read']);
    expect((await at.start({}, session)).json.action).toBe('issue');
    const [event] = (await service.api('GET', `/${id}/consent-events?subject=${session.subject}`)).json.items;
    expect(event.shown).toEqual({ remote_consent_agent: 'rcs' });
  });

  it('denies', async () =>
    expectRefusal((await run(newSession(), {}, { decision: 'deny' })).outcome, 'consent.denied'));

  it('forwards its refusal of the details', async () => {
    const { outcome } = await run(newSession(), { authorization_details: [{ type: 'other' }] });
    expectRefusal(outcome, 'consent.invalid_details');
    expect(membersIn(outcome.json.response)).toEqual({
      error: 'invalid_authorization_details',
      error_description: 'authorization_details[0] has an unknown type',
      state: 'xyz',
      iss: ISSUER,
    });
  });
});

const ourKeys = (await service.fetch('/realms/hand/jwks')).json;

async function ask(params = {}, session = newSession()) {
  const asked = (await hand.start(params, session)).json;
  const token = membersIn(asked).consent_request;
  const jwt =
    token.split('.').length === 5 ? (await compactDecrypt(token, encryption.privateKey)).plaintext : token;
  const request = (await jwtVerify(jwt, createLocalJWKSet(ourKeys), { currentDate: clock.now() })).payload;
  const claims = (change = {}) => ({
    ...request,
    iss: request.aud,
    aud: ISSUER,
    decision: true,
    scopes: Object.keys(request.scopes),
    save_consent: false,
    ...change,
  });
  const send = async (response) => hand.consent(asked, session, { consent_response: await response });
  return {
    asked,
    session,
    request,
    claims,
    send,
    answer: (change = {}) => send(signJwt(claims(change), signing)),
  };
}

async function sealed(jwt, header = {}, jwk = ourKeys.keys.find(({ use }) => use === 'enc')) {
  return new CompactEncrypt(Buffer.from(await jwt))
    .setProtectedHeader({ alg: 'RSA-OAEP-256', enc: 'A128GCM', ...header })
    .encrypt(createPublicKey({ key: jwk, format: 'jwk' }));
}

describe('the consent request', () => {
  it('has every field of the manual, and only the session properties that are mapped', async () => {
    const session = newSession({ properties: { department: 'sales', secret: 'kept' } });
    const params = {
      claims: { id_token: { email: null } },
      authorization_details: [{ type: 'payment' }],
      prompt: 'consent',
    };
    const { asked, request } = await ask(params, session);
    expect(asked.redirect_to).toMatch(/^https:\/\/rcs.example\/ask\?a=b&consent_request=/);
    expect(request).toEqual({
      iss: ISSUER,
      aud: 'hand',
      iat: expect.any(Number),
      exp: request.iat + 180,
      clientId: 'app',
      client_name: 'The App',
      client_description: 'Does things',
      consentApprovalRedirectUri: `${ISSUER}/authorizeWithConsent?authorization_id=${asked.id}&prompt=consent`,
      csrf: asked.csrf,
      username: session.subject,
      scopes: { openid: null, read: 'Read it' },
      claims: params.claims,
      authorization_details: params.authorization_details,
      save_consent_enabled: false,
      resourceOwnerSessionProperties: { dept: 'sales' },
    });
  });

  it('is refused when no URL could carry it', async () => {
    expectRefusal(
      await hand.start(
        { authorization_details: [{ type: 'payment', note: 'x'.repeat(40_000) }] },
        newSession(),
      ),
      'consent.too_large',
    );
  });

  it("goes to the client's agent before the realm's, with no properties unless some are mapped", async () => {
    const { request, answer } = await ask({ client_id: 'own-agent' });
    expect([request.aud, request.resourceOwnerSessionProperties]).toEqual(['own', undefined]);
    expect((await answer()).json.action).toBe('issue');
  });

  it.each([
    ['push-fails', /HTTP 500/],
    ['push-empty', /no consent_request_uri/],
    ['cannot-encrypt', /RSA-OAEP-256/],
  ])('is a 503 that can be tried again for %s', async (client_id, detail) => {
    const login = (await hand.start({ client_id })).json;
    for (const response of [
      await hand.authenticated(login, newSession()),
      await hand.authenticated(login, newSession()),
    ]) {
      expectRefusal(response, 'consent.agent_unavailable', detail);
      expect(response.json.status).toBe(503);
    }
  });
});

describe('a consent response', () => {
  it.each([
    ['no JWT', () => 'abc', 'malformed'],
    ['unsigned', (claims) => unsigned(claims()), 'algorithm'],
    ['forged', (claims) => signJwt(claims(), { ...encryption, kid: 's' }), 'signature'],
    ['signed with a secret', (claims) => signJwt(claims(), SHARED_SECRET), 'key'],
    [
      'encrypted for another',
      (claims) => sealed(signJwt(claims(), signing), {}, encryption.jwk),
      'decryption',
    ],
    [
      'over 32 KiB when expanded',
      (claims) => sealed(signJwt(claims({ padding: 'x'.repeat(25_000) }), signing), { zip: 'DEF' }),
      'too_large',
    ],
    ...[
      [{ iss: 'rcs' }, 'issuer'],
      [{ aud: 'hand' }, 'audience'],
      [{ exp: 1 }, 'expired'],
      [{ exp: undefined }, 'claims'],
      [{ csrf: 'other' }, 'csrf'],
      [{ csrf: undefined }, 'csrf'],
      [{ csrf: 'other', error: 'invalid_authorization_details' }, 'csrf'],
      [{ clientId: 'own-agent' }, 'mismatch'],
      [{ clientId: undefined }, 'mismatch'],
      [{ username: 'other' }, 'mismatch'],
      [{ consentApprovalRedirectUri: ISSUER }, 'mismatch'],
      [{ decision: 'true' }, 'claims'],
      [{ save_consent: 'on' }, 'claims'],
      [{ scopes: 'read' }, 'claims'],
      [{ scopes: ['read', 'write'] }, 'scope'],
      [{ save_consent: true }, 'save_consent'],
    ].map(([change, rule]) => [
      `changed in ${Object.keys(change)}`,
      (claims) => signJwt(claims(change), signing),
      rule,
    ]),
  ])('is refused, and ends nothing, when it is %s', async (_, make, rule) => {
    const { claims, send } = await ask({ authorization_details: [{ type: 'payment' }] });
    const response = await send(make(claims));
    expectRefusal(response, `consent_response.${rule}`);
    expect(response.json).not.toHaveProperty('response');
    expect((await send(sealed(signJwt(claims(), signing), { zip: 'DEF' }))).json.action).toBe('issue');
  });

  it.each([
    ['access_denied', 1],
    ['server_error', 0],
  ])('with the error %s records %i denials', async (error, count) => {
    const denials = async () =>
      (await service.sql(`SELECT FROM consent_events WHERE type = 'denial'`)).length;
    const before = await denials();
    expectRefusal(await (await ask()).answer({ error }), 'consent.denied');
    expect((await denials()) - before).toBe(count);
  });

  it("may list scopes as the manual's sample does, and enrich the details", async () => {
    const { answer } = await ask({ authorization_details: [{ type: 'payment' }] });
    const { json } = await answer({
      scopes: '[read]',
      authorization_details: [{ type: 'payment', more: true }],
    });
    expect([json.grant.scopes, json.grant.authorization_details]).toEqual([
      ['read'],
      [{ type: 'payment', more: true }],
    ]);
  });

  it.each([
    [
      { error_description: 'Not so.', error_uri: 'https://docs.example/e' },
      { error_description: 'Not so.', error_uri: 'https://docs.example/e' },
    ],
    [
      { error_description: 'Not "so"', error_uri: 'https://docs.example/ e' },
      { error_description: 'The authorization details are invalid' },
    ],
    [
      { error: 'server_error', error_description: 'Ignored', error_uri: 'https://docs.example/e' },
      { error: 'access_denied', error_description: 'The person did not allow the request' },
    ],
  ])('with the error %j is forwarded as far as the manual says', async (sent, forwarded) => {
    const error = 'invalid_authorization_details';
    const { json } = await (
      await ask({ authorization_details: [{ type: 'payment' }] })
    ).answer({ error, csrf: undefined, clientId: undefined, state: 'theirs', ...sent });
    expect(membersIn(json.response)).toEqual({ error, ...forwarded, state: 'xyz', iss: ISSUER });
  });

  it('cannot be an unbound error where there were no details', async () => {
    expectRefusal(
      await (await ask()).answer({ error: 'invalid_authorization_details', csrf: undefined }),
      'consent_response.csrf',
    );
  });

  it('cannot be replaced by a bare decision', async () => {
    const { asked, session } = await ask();
    expectRefusal(await hand.allow(asked, session), 'consent_response.required');
  });

  it("waits for the agent's keys", async () =>
    expectRefusal(
      await (await ask({ client_id: 'keys-down' })).answer(),
      'consent_response.keys_unavailable',
    ));
});

it("keeps an agent's secret to itself, also when the document is put back", async () => {
  await service.admin(
    'PUT',
    '/secret/clients/added',
    clientNamed('added', {
      remote_consent_agent: agentAt('secret', { ...pushingTo('secret'), request: { signing_alg: 'HS256' } }),
    }),
  );
  const read = await service.admin('GET', '/secret/clients/added');
  await service.admin('PUT', '/secret/clients/added', read.json);
  expect(
    read.text + (await service.admin('GET', '/secret')).text + (await dump(service.databaseUrl)),
  ).not.toContain(SHARED_SECRET);
  expect(
    (await authorizationsAt(service, 'secret').start({ client_id: 'added' }, newSession())).json.action,
  ).toBe('consent');
});
