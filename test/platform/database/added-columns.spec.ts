import { expect, it } from 'vitest';
import { clientNamed } from '../../support/authorizations.js';
import { withKeys } from '../../support/clients.js';
import { keyPair } from '../../support/keys.js';
import { logIn } from '../../support/logins.js';
import { startPing } from '../../support/ping.js';
import { startService } from '../../support/service.js';

it('serves on when a later release adds a column to every table', async () => {
  const [ping, key] = [await startPing(), keyPair()];
  const realm = ping.realm(
    'alpha',
    { saved_by: 'service' },
    { clients: [clientNamed('app', withKeys('app', [key]))] },
  );
  // With two connections, each has run every kind of statement before the change.
  const service = await startService(null, { DATABASE_POOL_SIZE: '2' });
  const useEverything = async (subject) => {
    expect((await service.admin('PUT', '/alpha', realm)).status).toBeLessThan(300);
    await logIn(service, ping, key, subject);
    expect((await service.admin('DELETE', `/alpha/subjects/${subject}`)).status).toBe(204);
  };

  await useEverything('before');
  for (const { tablename } of await service.sql(
    `SELECT tablename FROM pg_tables WHERE schemaname = 'public'`,
  ))
    await service.sql(`ALTER TABLE ${tablename} ADD COLUMN note text`);
  await useEverything('after');
});
