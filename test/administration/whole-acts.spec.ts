import { createLocalJWKSet, jwtVerify } from 'jose';
import { afterEach, describe, expect, it } from 'vitest';
import { Sweeper } from '../../src/platform/database/sweeper.js';
import { RealmRegistry } from '../../src/realms/realm.registry.js';
import { clock } from '../support/clock.js';
import { consentAt } from '../support/consent.js';
import { CONNECT_SAVED_CONSENTS, dump, holding, untilLockWait } from '../support/database.js';
import { tempFile } from '../support/files.js';
import { keyPair } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { startService, stopServices } from '../support/service.js';

afterEach(stopServices);

const ping = await startPing();

describe('removing 4,000 clients from a busy database', () => {
  async function busyService() {
    const service = await startService(null);
    const clients = Array.from({ length: 4001 }, (_, index) => ({ client_id: `c${index}` }));
    await service.admin('PUT', '/alpha', ping.realm('alpha', {}, { clients }));
    await service.sql(`
      INSERT INTO saved_consents SELECT gen_random_uuid(), 'alpha', 'person', 'c' || n, '{read}', '[]', now(), now(), NULL, gen_random_uuid() FROM generate_series(0, 4000) n;
      ${CONNECT_SAVED_CONSENTS}
      INSERT INTO pushed_requests SELECT n, 'alpha', 'c0', '{}', false, now(), now() + interval '1 day' FROM generate_series(1, 200000) n`);
    return service;
  }
  const counts = async (service) =>
    (
      await service.sql(
        `SELECT (SELECT count(*)::int FROM clients) AS clients, (SELECT count(*)::int FROM saved_consents) AS consents, (SELECT count(*)::int FROM consent_events WHERE type = 'revocation') AS revocations`,
      )
    )[0];
  const keepOne = (service) =>
    service.admin('PUT', '/alpha', ping.realm('alpha', {}, { clients: [{ client_id: 'c0' }] }));

  it('revokes their consents alone, while the client that stays is served', async () => {
    const service = await busyService();
    const lock = await holding(
      service.databaseUrl,
      `SELECT FROM clients WHERE client_id = 'c4000' FOR UPDATE`,
    );
    const removing = keepOne(service);
    await untilLockWait(service.databaseUrl);
    expect((await consentAt(service, ping, 'alpha').save({ clientId: 'c0' })).decision).toBe(true);
    await lock.release();

    expect((await removing).status).toBe(200);
    expect(await counts(service)).toEqual({ clients: 1, consents: 2, revocations: 4000 });
  });

  it('changes nothing if it fails near its end, and nor does deleting the realm or a client', async () => {
    const service = await busyService();
    await service.sql(`
      CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
      CREATE TRIGGER fail BEFORE DELETE ON clients EXECUTE FUNCTION fail()`);
    const answers = [
      await keepOne(service),
      await service.admin('DELETE', '/alpha'),
      await service.admin('DELETE', '/alpha/clients/c1'),
    ];
    expect(answers.map(({ status }) => status)).toEqual([503, 503, 503]);
    expect(await counts(service)).toEqual({ clients: 4001, consents: 4001, revocations: 0 });
  });
});

it('leaves no keys behind from a realm that could not be stored', async () => {
  const service = await startService(null);
  await service.sql(`
    CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
    CREATE TRIGGER fail BEFORE INSERT ON realms EXECUTE FUNCTION fail()`);
  expect((await service.admin('PUT', '/alpha', ping.realm('alpha'))).status).toBe(503);
  expect(await dump(service.databaseUrl)).not.toContain('alpha');
});

describe('a key that is marked compromised', () => {
  const receiptKids = async (service) =>
    (await service.fetch('/realms/alpha/receipt-keys')).json.keys.map(({ kid }) => kid);
  const withdraw = (service, kid) => service.admin('POST', '/alpha/keys/rotate', { compromised: true, kid });
  async function receiptAt(service) {
    const [event] = (await service.api('GET', '/alpha/consent-events')).json.items;
    return (await service.api('GET', `/alpha/consent-events/${event.id}/receipt`)).json.receipt;
  }

  it('is not published again by an instance that has not yet heard, which signs with the new one', async () => {
    const one = await startService([ping.realm('alpha')]);
    const two = await one.sibling();
    await consentAt(one, ping, 'alpha').decide();
    await receiptAt(two);
    const [kid] = await receiptKids(one);
    // From here it polls no more, but its copy counts as fresh for two seconds.
    await two.app.get(RealmRegistry).onApplicationShutdown();

    await withdraw(one, kid);
    const receipt = await receiptAt(two);
    expect(await receiptKids(one)).not.toContain(kid);
    await jwtVerify(receipt, createLocalJWKSet((await one.fetch('/realms/alpha/receipt-keys')).json));
  });

  it('can be one that was retired long ago', async () => {
    const service = await startService([ping.realm('alpha')]);
    await consentAt(service, ping, 'alpha').decide();
    await receiptAt(service);
    const [retired] = await receiptKids(service);
    await service.admin('POST', '/alpha/keys/rotate');
    clock.advance(3 * 86_400);
    await service.app.get(Sweeper).sweep();
    const [current, ...others] = await receiptKids(service);
    expect(others).toEqual([retired]);

    expect((await withdraw(service, retired)).status).toBe(200);
    expect(await receiptKids(service)).toEqual([current]);
  });

  it('can be one that has left KEYS_FILE', async () => {
    const withKey = (kid) => ({
      KEY_PROVIDER: 'file',
      KEYS_FILE: tempFile(
        'keys.json',
        JSON.stringify({
          keys: [keyPair('RSA', { use: 'sig', kid }), keyPair('RSA', { use: 'enc' })].map(
            (key) => key.privateJwk,
          ),
        }),
      ),
    });
    const before = await startService([ping.realm('alpha')], withKey('old'));
    await consentAt(before, ping, 'alpha').decide();
    await receiptAt(before);
    const after = await before.sibling(undefined, withKey('new'));

    const statuses = [];
    for (const kid of ['new', 'unknown', 'old']) statuses.push((await withdraw(after, kid)).status);
    expect([statuses, await receiptKids(after)]).toEqual([[409, 404, 200], ['new']]);

    // The instance that still has it in its file.
    expect([await receiptAt(before), await receiptKids(before), await receiptKids(after)]).toEqual([
      undefined,
      [],
      ['new'],
    ]);
  });
});
