import { expect, it, vi } from 'vitest';
import { basic, ISSUER } from '../support/clients.js';
import { relayTo } from '../support/relay.js';
import { startService } from '../support/service.js';

it('forgets the documents of before a restore that it missed, though their revisions have been used again', async () => {
  const service = await startService([{ id: 'alpha', issuer: ISSUER }]);
  const relay = await relayTo(service.databaseUrl);
  const cutOff = await service.sibling(undefined, { DATABASE_URL: relay.url });
  const authenticate = (secret) =>
    cutOff.api('POST', '/alpha/client-authentication', { authorization: basic('app', secret) });
  const [{ last_value }] = await service.sql('SELECT last_value FROM document_revisions');
  await cutOff.admin('PUT', '/alpha/clients/app', { client_secret: 'leaked' });

  relay.set('down');
  await vi.waitUntil(async () => (await authenticate('leaked')).status === 503, 20_000);
  await service.sql(`DELETE FROM clients; SELECT setval('document_revisions', ${last_value})`);
  await service.admin('PUT', '/alpha/clients/app', { client_secret: 'fresh' });
  relay.set('up');

  await vi.waitUntil(async () => (await authenticate('fresh')).status === 200, 20_000);
  expect([(await authenticate('leaked')).json.allowed, (await authenticate('fresh')).json.allowed]).toEqual([
    false,
    true,
  ]);
});
