import { afterEach, expect, it, vi } from 'vitest';
import { Clients } from '../../src/clients/clients.js';
import { RealmRegistry } from '../../src/realms/realm.registry.js';
import { basic } from '../support/clients.js';
import { consentAt } from '../support/consent.js';
import { holding, untilLockWait } from '../support/database.js';
import { startPing } from '../support/ping.js';
import { startService, stopServices } from '../support/service.js';

afterEach(stopServices);

const ping = await startPing();

async function startWithClients(...ids) {
  const service = await startService(null);
  const clients = ids.map((client_id) => ({ client_id, client_secret: 'first' }));
  await service.admin('PUT', '/alpha', ping.realm('alpha', {}, { clients }));
  return service;
}

const accepts = async (service, id, secret) =>
  (await service.api('POST', '/alpha/client-authentication', { authorization: basic(id, secret) })).json
    .allowed;

it('is written and deleted while the rows of all the others are locked', async () => {
  const service = await startWithClients('app', 'b', 'c');
  await holding(service.databaseUrl, `SELECT FROM clients WHERE client_id <> 'app' FOR UPDATE`);
  expect((await service.admin('PUT', '/alpha/clients/app', { client_secret: 'second' })).status).toBe(200);
  expect((await service.admin('DELETE', '/alpha/clients/app')).status).toBe(204);
});

it('is written while the deletion of another is unfinished, and each instance gets both changes', async () => {
  const one = await startWithClients('app', 'slow', 'gone');
  const two = await one.sibling();
  // The deletion stops in the middle of its transaction, for as long as the test holds this lock.
  await one.sql(`
    CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0
      AS $$ BEGIN PERFORM pg_advisory_xact_lock(hashtext('pause')); RETURN OLD; END $$;
    CREATE TRIGGER pause BEFORE DELETE ON clients FOR EACH ROW WHEN (OLD.client_id = 'slow') EXECUTE FUNCTION pause()`);
  const lock = await holding(one.databaseUrl, `SELECT pg_advisory_xact_lock(hashtext('pause'))`);
  const deleting = one.admin('DELETE', '/alpha/clients/slow');
  await untilLockWait(one.databaseUrl);

  expect((await one.admin('PUT', '/alpha/clients/app', { client_secret: 'second' })).status).toBe(200);
  expect((await two.admin('DELETE', '/alpha/clients/gone')).status).toBe(204);
  expect(await accepts(two, 'slow', 'first')).toBe(true);
  await lock.release();
  expect((await deleting).status).toBe(204);

  await vi.waitUntil(async () => !(await accepts(two, 'slow', 'first')), 10_000);
  for (const on of [one, two])
    expect([await accepts(on, 'app', 'second'), await accepts(on, 'gone', 'first')]).toEqual([true, false]);
});

it("holds back no other client's decision while its deletion commits", async () => {
  const service = await startWithClients('app', 'slow');
  const page = await consentAt(service, ping, 'alpha').ask({ clientId: 'app' });
  await service.sql(`
    CREATE FUNCTION pause() RETURNS trigger LANGUAGE plpgsql SET lock_timeout = 0
      AS $$ BEGIN PERFORM pg_advisory_xact_lock(hashtext('pause')); RETURN OLD; END $$;
    CREATE CONSTRAINT TRIGGER pause AFTER DELETE ON clients INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION pause()`);
  const lock = await holding(service.databaseUrl, `SELECT pg_advisory_xact_lock(hashtext('pause'))`);
  const deleting = service.admin('DELETE', '/alpha/clients/slow');
  await untilLockWait(service.databaseUrl);

  expect((await page.submit()).status).toBe(200);
  await lock.release();
  expect((await deleting).status).toBe(204);
});

it.each([
  ['replaced', 'PUT', '/alpha/clients/app', { client_secret: 'second' }],
  ['created', 'PUT', '/alpha/clients/new', {}],
  [
    'given an algorithm that needs a new key',
    'PUT',
    '/alpha/clients/app',
    { authorization_signed_response_alg: 'ES256' },
  ],
  ['deleted', 'DELETE', '/alpha/clients/app', undefined],
])('is %s, and no instance loads another again', async (_, method, path, body) => {
  const one = await startWithClients('app', 'other');
  const instances = [one, await one.sibling()];
  const find = (id) =>
    Promise.all(
      instances.map(async ({ app }) => {
        await app.get(RealmRegistry).refresh();
        return app.get(Clients).find(await app.get(RealmRegistry).current('alpha'), id);
      }),
    );
  const id = path.split('/').at(-1);
  const [written, others] = [await find(id), await find('other')];
  // Whoever read this row again would fail to open it.
  await one.sql(`UPDATE clients SET sealed_secrets = 'unknown:key' WHERE client_id = 'other'`);

  expect((await one.admin(method, path, body)).status).toBeLessThan(300);
  for (const [index, client] of (await find(id)).entries()) expect(client).not.toBe(written[index]);
  for (const [index, client] of (await find('other')).entries()) expect(client).toBe(others[index]);
});
