import { describe, expect, it } from 'vitest';
import { ISSUER, withKeys } from '../../support/clients.js';
import { consentry } from '../../support/command.js';
import { tempFile } from '../../support/files.js';
import { keyPair } from '../../support/keys.js';
import { ENCRYPTION_SECRET, SHARED_SECRET, startService } from '../../support/service.js';

const [signing, encryption] = [keyPair('RSA', { use: 'sig' }), keyPair('RSA', { use: 'enc' })];
const only = ({ jwk }) => ({ jwks: { keys: [jwk] } });
const agent = (rest) => ({
  remote_consent_agent: { name: 'other', redirect_url: 'https://rcs.example', ...rest },
});
const SECRET_ALONE = agent({ shared_secret: SHARED_SECRET });
const PLAIN = { request: { encrypt: false } };

const service = await startService(null);
await service.admin('PUT', '/alpha', { issuer: ISSUER });
await service.admin('PUT', '/fapi', { issuer: ISSUER, profile: 'fapi2' });

describe('over REST', () => {
  it.each([
    [SECRET_ALONE, /^remote_consent_agent\.request\.encryption_alg is RSA-OAEP-256, and there is no key/],
    [agent(only(signing)), /^remote_consent_agent\.request\.encryption_alg/],
    [agent(only(encryption)), /^remote_consent_agent\.jwks_uri or .* to verify its responses/],
    [agent({ shared_secret: 'short', ...PLAIN }), /shared_secret of at least 32 octets is required/],
    [
      agent({ ...only(signing), ...PLAIN, response: { signing_alg: 'ES256' } }),
      /for response\.signing_alg ES256/,
    ],
    [
      agent({ jwks_uri: 'https://rcs.example/jwks', response: { signing_alg: 'HS256' } }),
      /^remote_consent_agent\.shared_secret/,
    ],
    [
      {
        ...agent({ jwks_uri: 'https://rcs.example/jwks', response: { require_encrypted: true } }),
        consent: {
          request_encryption_alg: 'dir',
          shared_secret: SHARED_SECRET,
          response: { encrypt: 'never' },
        },
      },
      /^remote_consent_agent\.response\.require_encrypted/,
    ],
    [
      { consent: { shared_secret: SHARED_SECRET, response: { encrypt: 'always' } } },
      /^consent\.response\.encryption_alg/,
    ],
    [
      { consent: { ...only(signing), require_encrypted_request: true } },
      /^consent\.response\.encryption_alg/,
    ],
    [{ consent: only(encryption) }, /^consent\.jwks_uri or .* to verify consent requests/],
    [
      { consent: { shared_secret: SHARED_SECRET, request_encryption_alg: 'dir' } },
      /^consent\.response\.encryption_alg/,
    ],
    [only(encryption), /^jwks has no signing key/],
    [
      { clients: [{ client_id: 'a' }, { client_id: 'b', ...SECRET_ALONE }] },
      /^clients\[1]\.remote_consent_agent\.request/,
    ],
  ])('refuses the realm %#, and names the setting', async (document, fault) => {
    const { status, json } = await service.admin('PUT', '/refused', { issuer: ISSUER, ...document });
    expect([status, json.errors]).toEqual([400, [expect.stringMatching(fault)]]);
    expect((await service.admin('GET', '/refused')).status).toBe(404);
  });

  const keyed = (rest) => withKeys('app', [signing], rest);
  it.each([
    ['alpha', SECRET_ALONE, /^remote_consent_agent\.request\.encryption_alg/],
    [
      'alpha',
      keyed({ token_endpoint_auth_signing_alg: 'ES256' }),
      /^token_endpoint_auth_signing_alg ES256 needs jwks_uri/,
    ],
    [
      'alpha',
      keyed({ request_object_signing_alg: 'HS256' }),
      /^request_object_signing_alg HS256 needs client_secret/,
    ],
    [
      'fapi',
      keyed({ token_endpoint_auth_signing_alg: 'RS256' }),
      /must be one of PS256, .* in a fapi2 realm/,
    ],
    ['fapi', keyed({ request_object_signing_alg: 'none' }), /cannot be none/],
    [
      'alpha',
      {
        token_endpoint_auth_method: 'client_secret_jwt',
        client_secret: SHARED_SECRET,
        token_endpoint_auth_signing_alg: 'RS256',
      },
      /must be one of HS256/,
    ],
    ['alpha', { response_types: ['code token'] }, /^grant_types lacks/],
    ['alpha', { grant_types: ['implicit'] }, /^grant_types lacks/],
    [
      'alpha',
      { token_endpoint_auth_method: 'none', grant_types: ['client_credentials'] },
      /^grant_types has only/,
    ],
  ])('refuses in %s the client %#', async (realm, document, fault) => {
    expect((await service.admin('PUT', `/${realm}/clients/app`, document)).json.errors).toEqual([
      expect.stringMatching(fault),
    ]);
  });

  it.each([
    agent({ shared_secret: SHARED_SECRET, ...PLAIN }),
    agent({ shared_secret: SHARED_SECRET, request: { encryption_alg: 'dir' } }),
    agent({ jwks: { keys: [signing.jwk, encryption.jwk] } }),
    { scopes: ['read|For its texts alone'] },
    { client_secret: 'short', token_endpoint_auth_signing_alg: 'RS256' },
  ])('takes the client %#, which can work', async (document) => {
    expect((await service.admin('PUT', '/alpha/clients/fine', document)).json.client_id).toBe('fine');
  });
});

it('refuses a change of the realm that would break a client which stays', async () => {
  await service.admin('PUT', '/changed', {
    issuer: ISSUER,
    clients: [{ client_id: 'app', request_object_signing_alg: 'none' }],
  });
  const { json } = await service.admin('PUT', '/changed', {
    issuer: ISSUER,
    request_objects: { processing: 'jar' },
  });
  expect(json.errors).toEqual([expect.stringMatching(/^in the client "app", request_object_signing_alg/)]);
});

it('starts with one in the file or in the database, warns, and fails doctor', async () => {
  const realms = [{ id: 'filed', issuer: ISSUER, ...SECRET_ALONE }];
  await service.admin('PUT', '/alpha/clients/stored', {
    redirect_uris: ['http://app.example/cb', 'http://localhost/cb'],
  });
  await service.sql(
    `UPDATE clients SET document = (document::jsonb || '{"response_types": ["token"], "require_signed_request_object": true}')::json WHERE client_id = 'stored'`,
  );
  expect((await service.admin('PUT', '/alpha', { issuer: ISSUER })).status).toBe(200);
  const started = await service.sibling(realms);
  expect(started.logs.filter(({ fault }) => fault)).toMatchObject([
    { level: 'warn', realm: 'alpha', client_id: 'stored', fault: expect.stringMatching(/^grant_types/) },
    { level: 'warn', realm: 'alpha', client_id: 'stored', fault: expect.stringMatching(/^require_signed/) },
    { level: 'warn', realm: 'filed', fault: expect.stringMatching(/^remote_consent_agent\.request/) },
  ]);

  const doctor = consentry(['doctor'], {
    DATABASE_URL: service.databaseUrl,
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
    CONFIG_FILE: tempFile('realms.json', JSON.stringify({ realms })),
  });
  expect(await doctor.exited).toBe(1);
  expect(doctor.stdout.match(/FAIL .{40}/g)).toEqual([
    'FAIL  Client "stored": grant_types lacks what',
    'FAIL  Client "stored": require_signed_request',
    'FAIL  remote_consent_agent.request.encryption',
  ]);
  expect(doctor.stdout).toMatch(/note +redirect_uris has an http URL.* in "stored"$/m);
});
