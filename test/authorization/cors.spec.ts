import { expect, it } from 'vitest';
import { clientNamed, PKCE, REQUEST } from '../support/authorizations.js';
import { ISSUER } from '../support/clients.js';
import { startService } from '../support/service.js';

const [OWN, OTHERS, FOREIGN] = ['app', 'other', 'evil'].map((name) => `https://${name}.example.com`);
const spa = (id, ...redirect_uris) => clientNamed(id, { token_endpoint_auth_method: 'none', redirect_uris });
const service = await startService([
  {
    id: 'alpha',
    issuer: ISSUER,
    clients: [
      spa('app', REQUEST.redirect_uri, 'http://localhost/cb', 'com.example.app:/cb'),
      spa('other', `${OTHERS}/cb`),
    ],
  },
]);

const push = (origin, params = {}) =>
  service.fetch('/realms/alpha/par', {
    method: 'POST',
    headers: { origin },
    body: new URLSearchParams({ ...REQUEST, ...PKCE, ...params }),
  });
const preflight = (origin, path = 'par') =>
  service.fetch(`/realms/alpha/${path}`, {
    method: 'OPTIONS',
    headers: {
      origin,
      'access-control-request-method': 'POST',
      'access-control-request-headers': 'authorization',
    },
  });
const readerOf = ({ headers }) => {
  expect(headers.has('access-control-allow-credentials')).toBe(false);
  return headers.get('access-control-allow-origin');
};

it.each([
  [OWN, true],
  ['http://localhost:5173', true],
  [OTHERS, false],
  [FOREIGN, false],
  [`${OWN}:8443`, false],
  ['null', false],
])("lets %s read a client's answer and its errors: %s", async (origin, may) => {
  const [pushed, refused] = [await push(origin), await push(origin, { scope: 'unknown' })];
  expect([pushed.status, refused.json.error, pushed.headers.get('vary')]).toEqual([
    201,
    'invalid_scope',
    'Origin',
  ]);
  expect([readerOf(pushed), readerOf(refused)]).toEqual(Array(2).fill(may ? origin : null));
});

it('does not show by its headers whether a client exists', async () => {
  for (const [origin, reader] of [
    [OWN, OWN],
    [FOREIGN, null],
  ])
    for (const client_id of ['app', 'other', 'nobody'])
      expect(readerOf(await push(origin, { client_id, client_secret: 'wrong' }))).toBe(reader);
});

it("answers the preflight of any client's origin, as clients come and go", async () => {
  const answer = await preflight(OWN);
  expect([answer.status, readerOf(answer), answer.headers.get('access-control-allow-headers')]).toEqual([
    204,
    OWN,
    'authorization',
  ]);
  expect(readerOf(await preflight(FOREIGN))).toBeNull();
  await service.admin('PUT', '/alpha/clients/new', spa('new', FOREIGN));
  expect(readerOf(await preflight(FOREIGN))).toBe(FOREIGN);
  await service.admin('DELETE', '/alpha/clients/new');
  expect(readerOf(await preflight(FOREIGN))).toBeNull();
});

it.each(['jwks', 'receipt-keys', 'consent/metadata'])('opens %s to any origin', async (path) => {
  const answers = [
    await service.fetch(`/realms/alpha/${path}`, { headers: { origin: FOREIGN } }),
    await preflight(FOREIGN, path),
  ];
  expect(answers.map((answer) => [answer.status, readerOf(answer)])).toEqual([
    [200, '*'],
    [204, '*'],
  ]);
});

it('opens the page to none', async () => {
  expect(readerOf(await service.fetch('/realms/alpha/consent', { headers: { origin: OWN } }))).toBeNull();
  expect(readerOf(await preflight(OWN, 'consent'))).toBeNull();
});

it.each([
  ['PUT', 'par', 'POST'],
  ['DELETE', 'par?a=b', 'POST'],
  ['PATCH', 'par', 'POST'],
  ['GET', 'consent/requests', 'POST'],
  ['POST', 'jwks', 'GET'],
  ['PUT', 'consent', 'GET, POST'],
])('answers %s %s with 405, and allows %s', async (method, path, allow) => {
  const { status, headers, json } = await service.fetch(`/realms/alpha/${path}`, { method });
  expect([status, json.code, headers.get('allow')]).toEqual([405, 'method_not_allowed', allow]);
});
