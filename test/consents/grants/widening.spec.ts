import { expect, it } from 'vitest';
import { authorizationsAt, clientNamed, newSession } from '../../support/authorizations.js';
import { ISSUER } from '../../support/clients.js';
import { connectionsAt } from '../../support/connections.js';
import { startService } from '../../support/service.js';

const service = await startService([{ id: 'alpha', issuer: ISSUER, clients: [clientNamed('app')] }]);
const [server, connections] = [authorizationsAt(service, 'alpha'), connectionsAt(service, 'alpha')];

const grantsOf = ({ subject }) =>
  service.sql(
    'SELECT scopes, resource, authorization_details FROM grants WHERE subject = $1 AND ended_at IS NULL ORDER BY granted_at',
    [subject],
  );

it('widens one grant for each set of resources, whatever their order', async () => {
  const session = newSession();
  const [a, b] = ['https://a.example.com/', 'https://b.example.com/'];
  await server.issued({ scope: 'read', resource: [a, b] }, session);
  await server.issued({ scope: 'write', resource: [b, a] }, session);
  await server.issued({ scope: 'openid' }, session);
  expect(await grantsOf(session)).toMatchObject([
    { scopes: ['read', 'write'], resource: [a, b] },
    { scopes: ['openid'], resource: [] },
  ]);
});

it('widens one grant when approvals race', async () => {
  const session = newSession();
  await Promise.all(
    ['read', 'write', 'openid', 'read', 'write'].map((scope) => server.issued({ scope }, session)),
  );
  expect((await grantsOf(session)).map(({ scopes }) => scopes.sort())).toEqual([['openid', 'read', 'write']]);
});

it('makes a grant of each approval with details, and withdraws them all with their connection', async () => {
  const session = newSession();
  const authorization_details = [{ type: 'payment', amount: '1.00' }];
  for (const scope of ['read', 'write']) await server.issued({ scope, authorization_details }, session);
  expect(await grantsOf(session)).toMatchObject([
    { scopes: ['read'], authorization_details },
    { scopes: ['write'], authorization_details },
  ]);

  await connections.withdraw(session.subject);
  expect(await grantsOf(session)).toEqual([]);
  expect((await connections.events(session.subject)).slice(2)).toMatchObject([
    { withdrawn: true, scopes: ['read', 'write'] },
  ]);
});

it('lists the latest grants of each kind, however many there are', async () => {
  const session = newSession();
  await server.issued({ scope: 'read' }, session);
  await service.sql(
    `INSERT INTO grants SELECT gen_random_uuid(), realm_id, subject, client_id, connection_id, NULL, source, '[]',
       granted_at + n * interval '1 ms', updated_at + n * interval '1 ms', json_build_array('scope-' || n % 3), claims, resource,
       json_build_array(json_build_object('type', type, 'n', n / 2500)), resolved_details, choices, wording, false, status,
       NULL, false, NULL, NULL, NULL, NULL, type
     FROM grants, generate_series(1, 2500) n, text(CASE n WHEN 1 THEN 'accounts' ELSE 'payment' END) type WHERE subject = $1`,
    [session.subject],
  );
  const [{ scopes, authorization_details, abridged, grants }] = await connections.list(session.subject);
  expect([scopes.sort(), abridged, grants.length]).toEqual([
    ['read', 'scope-0', 'scope-1', 'scope-2'],
    true,
    102,
  ]);
  expect(authorization_details).toEqual([
    { type: 'accounts', n: 0 },
    { type: 'payment', n: 0 },
    { type: 'payment', n: 1 },
  ]);
});
