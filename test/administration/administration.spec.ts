import { describe, expect, it, vi } from 'vitest';
import { assertionOf, basic, ISSUER, withKeys } from '../support/clients.js';
import { consentAt } from '../support/consent.js';
import { dump } from '../support/database.js';
import { tempFile } from '../support/files.js';
import { keyPair } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const ping = await startPing();
const service = await startService([{ id: 'configured', issuer: ISSUER, clients: [{ client_id: 'fixed' }] }]);
const { admin } = service;
const key = keyPair();

const authenticate = (realm, id, secret = SHARED_SECRET, on = service) =>
  on.api('POST', `/${realm}/client-authentication`, { authorization: basic(id, secret) });
const idsAt = async (path) => (await admin('GET', path)).json.items.map((item) => item.id ?? item.client_id);

describe('a realm', () => {
  it('is created, served at once, read back with its defaults, and replaced', async () => {
    const created = await admin('PUT', '/fresh', { issuer: ISSUER });
    expect(created).toMatchObject({
      status: 201,
      json: { id: 'fresh', issuer: ISSUER, profile: 'ping', consent: { name: 'rcs' } },
    });
    expect((await admin('GET', '/fresh')).json).toEqual(created.json);
    const keys = (await service.fetch('/realms/fresh/jwks')).json;

    expect(await admin('PUT', '/fresh', { ...created.json, profile: 'fapi2' })).toMatchObject({
      status: 200,
      json: { profile: 'fapi2' },
    });
    expect((await service.fetch('/realms/fresh/jwks')).json.keys).toEqual(expect.arrayContaining(keys.keys));
  });

  it('keeps its clients unless the body lists them, and then has those alone', async () => {
    const clients = ['one', 'two'].map((client_id) => ({ client_id, client_secret: SHARED_SECRET }));
    await admin('PUT', '/listing', { issuer: ISSUER, clients });
    await admin('PUT', '/listing', (await admin('GET', '/listing')).json);
    expect(await idsAt('/listing/clients')).toEqual(['one', 'two']);

    await admin('PUT', '/listing', {
      issuer: ISSUER,
      clients: [{ client_id: 'two' }, { client_id: 'three' }],
    });
    expect(await idsAt('/listing/clients')).toEqual(['three', 'two']);
    expect((await authenticate('listing', 'two')).json.allowed).toBe(true);
    expectRefusal(await authenticate('listing', 'one'), 'client_authentication.unknown_client');
  });

  it('takes all that it has with it when deleted', async () => {
    await admin('PUT', '/doomed', ping.realm('doomed', {}, { clients: [{ client_id: 'myClient' }] }));
    await consentAt(service, ping, 'doomed').save();
    const [event] = (await admin('GET', '/doomed/consent-events')).json.items;
    await admin('GET', `/doomed/consent-events/${event.id}/receipt`);

    expect((await admin('DELETE', '/doomed')).status).toBe(204);
    expect(await dump(service.databaseUrl)).not.toContain('doomed');
    for (const response of [
      await service.fetch('/realms/doomed/jwks'),
      await admin('GET', '/doomed'),
      await admin('DELETE', '/doomed'),
    ]) {
      expect(response.status).toBe(404);
    }
  });

  it('may be up to 1 MiB', async () => {
    const ofSize = (bytes) => JSON.stringify({ issuer: ISSUER }).padEnd(bytes);
    expect((await admin('PUT', '/large', ofSize(1_048_576))).status).toBe(201);
    expect(await admin('PUT', '/large', ofSize(1_048_577))).toMatchObject({
      status: 413,
      json: { detail: expect.stringContaining('1048576') },
    });
  });

  it('is refused with every fault, and nothing is stored', async () => {
    const response = await admin('PUT', '/faulty', {
      issuer: 'as',
      colour: 1,
      clients: [{ client_id: 'a', scopes: ['a b'] }],
    });
    expect(response.json.errors).toEqual(
      [/^colour is not a known key/, /^issuer must/, /^clients\[0].scopes\[0] must/].map((pattern) =>
        expect.stringMatching(pattern),
      ),
    );
    expect((await admin('PUT', '/faulty', { id: 'other', issuer: ISSUER })).json.detail).toMatch(
      /id must be the one in the path/,
    );
    expect((await admin('PUT', '/bad%20id', { issuer: ISSUER })).json.detail).toMatch(/^id must be/);
    expect(await dump(service.databaseUrl)).not.toMatch(/faulty|bad id/);
  });

  it('is refused if the key file cannot serve it', async () => {
    const keys = ['sig', 'enc'].map((use) => ({ ...key.privateJwk, use, kid: use }));
    const fromFile = await startService(null, {
      KEY_PROVIDER: 'file',
      KEYS_FILE: tempFile('keys.json', JSON.stringify({ keys })),
    });
    const response = await fromFile.admin('PUT', '/alpha', {
      issuer: ISSUER,
      consent: { response: { signing_alg: 'ES256' } },
    });
    expect([response.status, response.json.detail]).toEqual([400, expect.stringContaining('fits ES256')]);
  });
});

describe('secrets', () => {
  it('are never returned or stored in the clear, and survive a document being put back', async () => {
    const answers = [
      await admin(
        'PUT',
        '/secretive',
        ping.realm('secretive', { shared_secret: SHARED_SECRET, response: { signing_alg: 'HS256' } }),
      ),
      await admin('PUT', '/secretive/clients/app', { client_secret: SHARED_SECRET }),
    ];
    for (const path of ['/secretive', '/secretive/clients/app']) {
      answers.push(await admin('GET', path), await admin('PUT', path, (await admin('GET', path)).json));
    }
    answers.push(await admin('GET', ''), await admin('GET', '/secretive/clients'));

    expect(answers.map(({ status }) => status)).toEqual([201, 201, 200, 200, 200, 200, 200, 200]);
    expect(answers.map(({ text }) => text).join() + (await dump(service.databaseUrl))).not.toContain(
      SHARED_SECRET,
    );
    expect((await authenticate('secretive', 'app')).json.allowed).toBe(true);
    expect((await consentAt(service, ping, 'secretive').decide()).decision).toBe(true);
  });

  it('are replaced by a new one, and removed by null', async () => {
    await admin('PUT', '/configured/clients/changing', { client_secret: SHARED_SECRET });
    await admin('PUT', '/configured/clients/changing', { client_secret: 'new' });
    expectRefusal(await authenticate('configured', 'changing'), 'client_authentication.secret', /wrong/);
    expect((await authenticate('configured', 'changing', 'new')).json.allowed).toBe(true);
    await admin('PUT', '/configured/clients/changing', { client_secret: null });
    expectRefusal(
      await authenticate('configured', 'changing', 'new'),
      'client_authentication.secret',
      /no client_secret/,
    );
  });

  it('do not linger as an HMAC key when a client moves to a key pair', async () => {
    await admin('PUT', '/configured/clients/moving', { client_secret: SHARED_SECRET });
    await admin('PUT', '/configured/clients/moving', withKeys('moving', [key]));
    const params = await assertionOf('moving', SHARED_SECRET);
    expectRefusal(
      await service.api('POST', '/configured/client-authentication', { params }),
      'client_assertion.key',
    );
  });
});

describe('a client', () => {
  const signing = { token_endpoint_auth_method: 'private_key_jwt' };
  const weak = keyPair('RSA', {}, 1024);

  it.each([
    [{ jwks: { keys: [key.privateJwk] } }, 'jwks.keys[0] is a private or secret key'],
    [{ jwks: { keys: [{ kty: 'oct', k: 'c2VjcmV0' }] } }, 'jwks.keys[0] is a private or secret key'],
    [{ jwks: { keys: [key.jwk, weak.jwk] } }, 'jwks.keys[1] is an RSA key of 1024 bits'],
    [{ jwks: { keys: [{ ...key.jwk, e: 'AQ' }] } }, 'jwks.keys[0] is an RSA key whose exponent'],
    [{ jwks: { keys: [keyPair('secp256k1').jwk] } }, 'jwks.keys[0] is on the curve secp256k1'],
    [{ jwks: [key.jwk] }, 'jwks must be a JWK Set'],
    [{ public_key: key.privateKey.export({ type: 'pkcs8', format: 'pem' }) }, 'public_key is a private key'],
    [
      { public_key: weak.publicKey.export({ type: 'spki', format: 'pem' }) },
      'public_key is an RSA key of 1024 bits',
    ],
    [
      { public_key: key.publicKey.export({ type: 'spki', format: 'pem' }).repeat(2) },
      'public_key holds more than one',
    ],
    [{ public_key: 'MIIB' }, 'public_key is not a valid PEM'],
    [
      { jwks: { keys: [key.jwk] }, jwks_uri: 'https://app.example/keys' },
      'jwks_uri cannot be set together with jwks',
    ],
    [{ jwks_uri: 'file:///etc/keys' }, 'jwks_uri must be an http or https URL'],
    [signing, 'jwks with a signing key, jwks_uri or public_key is required'],
    [{ ...signing, jwks: { keys: [{ ...key.jwk, use: 'enc' }] } }, 'jwks with a signing key'],
    [
      { token_endpoint_auth_method: 'client_secret_jwt', client_secret: 'x'.repeat(31) },
      'client_secret of at least 32 octets',
    ],
    [{ token_endpoint_auth_method: 'client_secret_post' }, 'client_secret is required'],
    [{ scopes: ['|no name'] }, 'scopes[0] must be name'],
    [
      { request_uris: ['https://app.example/'.padEnd(513, 'x')] },
      'request_uris[0] must be an http or https URL of at most 512',
    ],
    [{ request_uris: ['https://app.example/é'] }, 'request_uris[0] must be'],
    [{ redirect_uris: ['https://app.example/#fragment'] }, 'redirect_uris[0] must be'],
    [{ redirect_uris: ['JavaScript:alert(1)'] }, 'redirect_uris[0] must be'],
    [{ grant_types: ['authorisation_code'] }, 'grant_types[0] must be one of'],
    [{ response_types: ['code none'] }, 'response_types[0] must be'],
  ])('that could never work is refused: %#', async (body, fault) => {
    const response = await admin('PUT', '/configured/clients/never', body);
    expect([response.status, response.json.errors]).toEqual([400, [expect.stringContaining(fault)]]);
    expect(response.text).not.toContain(key.privateJwk.d);
  });

  it('may have any id, and is listed by key', async () => {
    await admin('PUT', '/paged', { issuer: ISSUER });
    const ids = ['a', 'https://app.example/é?x=%', 'z'];
    const request_uris = ['https://app.example/'.padEnd(512, 'x')];
    for (const id of ids)
      expect(
        (await admin('PUT', `/paged/clients/${encodeURIComponent(id)}`, { request_uris })).json.client_id,
      ).toBe(id);
    const first = (await admin('GET', '/paged/clients?limit=2')).json;
    expect([
      ...first.items.map((item) => item.client_id),
      ...(await idsAt(`/paged/clients?cursor=${first.next_cursor}`)),
    ]).toEqual(ids);
    for (const path of ['/configured/clients/a', '/nowhere/clients'])
      expect((await admin('GET', path)).status).toBe(404);
    expect((await admin('PUT', '/nowhere/clients/a', {})).status).toBe(404);
  });

  it('has its consents revoked when deleted, so that a namesake inherits none', async () => {
    await admin(
      'PUT',
      '/saving',
      ping.realm('saving', { saved_by: 'service' }, { clients: [{ client_id: 'myClient' }] }),
    );
    const realm = consentAt(service, ping, 'saving');
    const { username } = await realm.save();
    expect((await admin('DELETE', '/saving/clients/myClient')).status).toBe(204);
    expect((await realm.ask({ username })).asks).toBe(true);
    expect((await admin('GET', '/saving/consent-events')).json.items.map(({ type }) => type)).toEqual([
      'grant',
      'revocation',
    ]);
  });
});

it.each([
  ['PUT', '/configured', { issuer: ISSUER }],
  ['DELETE', '/configured', undefined],
  ['PUT', '/configured/clients/fixed', {}],
  ['DELETE', '/configured/clients/fixed', undefined],
])('refuses %s %s, which the file defines', async (method, path, body) => {
  expect(await admin(method, path, body)).toMatchObject({ status: 409, json: { code: 'read_only' } });
});

it('brings each change to another instance, which keeps clients added beside the file', async () => {
  await admin('PUT', '/configured/clients/added', { client_secret: SHARED_SECRET });
  const other = await service.sibling();
  expect((await authenticate('configured', 'added', SHARED_SECRET, other)).json.allowed).toBe(true);

  const becomes = (id, secret, expected) =>
    vi.waitFor(
      async () => expect((await authenticate('shared', id, secret, other)).json).toMatchObject(expected),
      10_000,
    );
  await admin('PUT', '/shared', { issuer: ISSUER, clients: [{ client_id: 'app', client_secret: 'one' }] });
  await becomes('app', 'one', { allowed: true });
  await admin('PUT', '/shared/clients/app', { client_secret: 'two' });
  await becomes('app', 'one', { rule: 'client_authentication.secret' });
  await Promise.all([
    admin('DELETE', '/shared/clients/app'),
    admin('PUT', '/shared/clients/successor', { client_secret: 'two' }),
  ]);
  await becomes('app', 'two', { rule: 'client_authentication.unknown_client' });
  await becomes('successor', 'two', { allowed: true });
  await admin('DELETE', '/shared');
  await becomes('successor', 'two', { code: 'not_found' });
});

it('loses none of many writes that race on two instances', async () => {
  const instances = [service, await service.sibling()];
  await admin('PUT', '/racing', { issuer: ISSUER });
  const ids = Array.from({ length: 30 }, (_, index) => `client-${index}`);
  await Promise.all(
    ids.map((id, index) =>
      instances[index % 2].admin('PUT', `/racing/clients/${id}`, { client_secret: SHARED_SECRET }),
    ),
  );
  for (const on of instances) {
    await vi.waitFor(async () => {
      const answers = await Promise.all(ids.map((id) => authenticate('racing', id, SHARED_SECRET, on)));
      expect(answers.map(({ json }) => json.client_id)).toEqual(ids);
    }, 10_000);
  }
});
