import { expect, it } from 'vitest';
import { authorizationsAt, clientNamed, grant_types } from '../support/authorizations.js';
import { basic } from '../support/clients.js';
import { consentAt } from '../support/consent.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const [LONGEST, TOO_LONG] = ['s'.repeat(1024), 's'.repeat(1025)];
const ping = await startPing();
const clients = [
  clientNamed('app', {
    grant_types,
    client_secret: SHARED_SECRET,
    scopes: ['openid', 'read', LONGEST, TOO_LONG],
  }),
  clientNamed('by-default', { default_scopes: [TOO_LONG] }),
];
const service = await startService([ping.realm('alpha', {}, { clients, supported_scopes: [TOO_LONG] })]);
const [server, consent] = [authorizationsAt(service, 'alpha'), consentAt(service, ping, 'alpha')];
const token = (params, grant = undefined) =>
  service.api('POST', '/alpha/token-requests/evaluate', {
    params,
    grant,
    authorization: basic('app', SHARED_SECRET),
  });
const uriOf = (bytes) => 'https://api.example/'.padEnd(bytes, 'a');
const uris = (length) => Array.from({ length }, (_, index) => `https://api.example/${index}`);

it('issues no scope of over 1,024 bytes, though a config file lists it', async () => {
  const grant_type = 'client_credentials';
  expect((await token({ grant_type, scope: LONGEST })).json.scopes).toEqual([LONGEST]);
  expectRefusal(await token({ grant_type, scope: TOO_LONG }), 'scope.limit', /1024 bytes/);
  expectRefusal(await server.start({ scope: TOO_LONG }), 'scope.limit');
  expectRefusal(await server.start({ client_id: 'by-default', scope: '' }), 'scope.limit');
  expectRefusal(
    await service.api('POST', '/alpha/scopes/registration', { scopes: [TOO_LONG] }),
    'scope.not_registrable',
  );
  const grant = { client_id: 'app', scopes: ['read', TOO_LONG] };
  expect((await token({ grant_type: 'refresh_token', refresh_token: 'r' }, grant)).json.scopes).toEqual([
    'read',
  ]);
});

it.each([
  [[uriOf(8192)], [uriOf(8193)], /limit of 8192 bytes/],
  [uris(100), uris(101), /101 values .* the limit is 100/],
])('limits resource and audience: case %#', async (most, tooMuch, detail) => {
  const exchange = {
    grant_type: 'urn:ietf:params:oauth:grant-type:token-exchange',
    subject_token: 's',
    subject_token_type: 'urn:ietf:params:oauth:token-type:access_token',
    scope: 'read',
  };
  for (const send of [
    (resource) => server.start({ resource }),
    (resource) => token({ ...exchange, resource }),
    (audience) => token({ ...exchange, audience }),
  ]) {
    expect((await send(most)).json.allowed).toBe(true);
    expectRefusal(await send(tooMuch), 'resource.invalid', detail);
  }

  const ask = (resources) =>
    consent.ask({
      consentApprovalRedirectUri: ping.approvalUri(resources.map((uri) => `&resource=${uri}`).join('')),
    });
  expect((await ask(most)).asks).toBe(true);
  expectRefusal(await ask(tooMuch), 'consent_request.limit', detail);
});

it.each([
  ['client_name', 1024],
  ['client_description', 16_384],
])("limits a consent request's %s to %i bytes", async (name, bytes) => {
  expect((await consent.ask({ [name]: 'é'.repeat(bytes / 2) })).asks).toBe(true);
  expectRefusal(
    await consent.ask({ [name]: `${'é'.repeat(bytes / 2)}a` }),
    'consent_request.limit',
    new RegExp(`${name} .* ${bytes} bytes`),
  );
});

it("limits a scope's description in a consent request", async () => {
  const ask = (bytes) => consent.ask({ scopes: { read: 'a'.repeat(bytes) } });
  expect((await ask(16_384)).asks).toBe(true);
  expectRefusal(await ask(16_385), 'consent_request.limit', /scope description .* 16384 bytes/);
});

it("limits the password grant's username and auth_chain", async () => {
  const signIn = (params) =>
    token({ grant_type: 'password', username: 'u', password: 'p', scope: 'read', ...params });
  expect((await signIn({ username: LONGEST, auth_chain: LONGEST })).json).toMatchObject({
    username: LONGEST,
    journey: LONGEST,
  });
  for (const username of [TOO_LONG, 'a\0b', 'a\nb'])
    expectRefusal(await signIn({ username }), 'parameter.type', /username must be 1 to 1024 bytes/);
  expectRefusal(await signIn({ auth_chain: TOO_LONG }), 'parameter.limit', /auth_chain .* 1024 bytes/);
});

it.each(['login_hint', 'ui_locales'])('limits %s', async (name) => {
  const [most, tooMuch, detail] = ['a'.repeat(8192), 'a'.repeat(8193), new RegExp(`${name} .* 8192 bytes`)];
  expect((await server.start({ [name]: most })).json.allowed).toBe(true);
  expectRefusal(await server.start({ [name]: tooMuch }), 'parameter.limit', detail);
  const ask = (value) => consent.ask({ consentApprovalRedirectUri: ping.approvalUri(`&${name}=${value}`) });
  expect((await ask(most)).asks).toBe(true);
  expectRefusal(await ask(tooMuch), 'consent_request.limit', detail);
});
