import { afterEach, describe, expect, it } from 'vitest';
import { Sweeper } from '../../src/platform/database/sweeper.js';
import { RealmRegistry } from '../../src/realms/realm.registry.js';
import { DeliveryWorker } from '../../src/webhooks/delivery-worker.js';
import { clock } from '../support/clock.js';
import { dump, holding } from '../support/database.js';
import { startService, stopServices } from '../support/service.js';
import {
  realmWith,
  settle,
  startReceiver,
  stopSending,
  webhooksAt,
  WRITE_EVENTS,
} from '../support/webhooks.js';

afterEach(stopServices);

async function begin(realms = null) {
  const service = await startService(realms);
  return { service, at: webhooksAt(service), receiver: await startReceiver() };
}

describe('an endpoint that a PUT adds', () => {
  it('gets all that commits afterwards and nothing earlier, though no instance looks until later', async () => {
    const { service, at, receiver } = await begin();
    await stopSending(service);
    await at.put();
    await at.write('placed before');
    await service.api('GET', '/alpha/consent-events');
    const slow = await holding(service.databaseUrl, WRITE_EVENTS, ['alpha', 'grant', ['slow'], clock.now()]);
    await at.write('not yet placed');
    await at.put(receiver.webhook());
    await slow.release();
    await at.write('after');

    await settle(await service.sibling());
    expect(receiver.subjects()).toEqual(['slow', 'after']);
  });

  it('keeps its place through a change, and starts afresh once it has been removed', async () => {
    const { service, at, receiver } = await begin();
    await stopSending(service);
    await at.put(receiver.webhook({ events: ['denial'] }), receiver.webhook({ id: 'again' }));
    await at.write('early');
    await at.put(receiver.webhook());
    const again = await startReceiver();
    await at.put(receiver.webhook(), again.webhook({ id: 'again' }));
    await at.write('late');

    await settle(await service.sibling());
    expect([receiver.subjects(), again.subjects()]).toEqual([['early', 'late'], ['late']]);
  });

  it('gets nothing more once it is removed, even in the middle of its backlog', async () => {
    const { service, at, receiver } = await begin();
    const held = receiver.holdNext();
    await at.put(receiver.webhook());
    await at.write(['first', 'second']);
    const answer = await held;
    await at.put();
    answer();
    await settle(service);
    expect(receiver.subjects()).toEqual(['first']);
    expect(await service.sql('SELECT id FROM webhook_endpoints')).toEqual([]);
  });
});

describe('an instance that has not yet seen a change of `events` passes over nothing', () => {
  async function behind() {
    const { service, at, receiver } = await begin();
    await stopSending(service);
    await at.put(receiver.webhook({ events: ['grant'] }));
    const stale = await service.sibling();
    await stopSending(stale);
    const registry = stale.app.get(RealmRegistry);
    await registry.onApplicationShutdown();
    const { signal } = new AbortController();
    return {
      receiver,
      at,
      deliverBatch: () =>
        stale.app.get(DeliveryWorker).deliverBatch(registry.find('alpha'), 'main', signal, signal),
      catchUp: async () => settle(await service.sibling()),
      place: () => service.api('GET', '/alpha/consent-events'),
    };
  }

  it('in a new batch', async () => {
    const { receiver, at, deliverBatch, catchUp } = await behind();
    await at.put(receiver.webhook());
    await at.write('revoker', 'revocation');
    await deliverBatch();
    await catchUp();
    expect(receiver.subjects()).toEqual(['revoker']);
  });

  it('in the batch that it has', async () => {
    const { receiver, at, deliverBatch, catchUp, place } = await behind();
    const held = receiver.holdNext();
    await at.write(['first', 'second']);
    const batch = deliverBatch();
    const answer = await held;
    await at.put(receiver.webhook());
    await at.write('revoker', 'revocation');
    await place();
    clock.advance(0.1);
    answer();
    await batch;
    await catchUp();
    expect(receiver.subjects()).toEqual(['first', 'second', 'revoker']);
  });
});

describe('an endpoint in CONFIG_FILE', () => {
  async function addedAndTakenOut() {
    const { service, at, receiver } = await begin([realmWith([])]);
    await stopSending(service);
    await at.write('before');
    const startWithIt = () => service.sibling([realmWith([receiver.webhook()])]);
    await (await startWithIt()).stop();
    await at.write('added');
    const old = await service.sibling();
    await at.write('taken out');
    await settle(old);
    expect(receiver.subjects()).toEqual([]);
    return { at, receiver, old, startWithIt };
  }

  it('begins at the start that adds it, and keeps its place when an instance starts with the old file', async () => {
    const { receiver, old, startWithIt } = await addedAndTakenOut();
    clock.advance(80_000);
    await old.app.get(Sweeper).sweep();
    await startWithIt();
    await receiver.gets('added', 'taken out');
  });

  it('starts afresh after a day out of the file', async () => {
    const { at, receiver, startWithIt } = await addedAndTakenOut();
    clock.advance(86_400);
    await startWithIt();
    await at.write('back');
    await receiver.gets('back');
  });

  it('waits while its whole realm is out of the file', async () => {
    const receiver = await startReceiver();
    const first = await startService([realmWith([receiver.webhook()])]);
    await first.stop();
    const without = await first.sibling([]);
    await webhooksAt(without).write('waiting');
    clock.advance(7 * 86_400);
    await without.app.get(Sweeper).sweep();
    await settle(without);
    expect(receiver.subjects()).toEqual([]);
    await first.sibling();
    await receiver.gets('waiting');
  });
});

it("ends with its realm, and a namesake's endpoint has nothing of it", async () => {
  const { service, at, receiver } = await begin();
  receiver.answer = 410;
  await at.put(receiver.webhook());
  await at.write(['old', 'never sent']);
  await at.shows({ state: 'disabled' });
  await service.admin('DELETE', '/alpha');
  expect(await dump(service.databaseUrl)).not.toContain('alpha');

  receiver.answer = 204;
  await at.put(receiver.webhook());
  await at.write('new');
  await receiver.gets('old', 'new');
});

it('goes back with a restore from backup, and misses none of the events that reuse positions', async () => {
  const { service, at, receiver } = await begin();
  const eachTable = (statement) =>
    service.sql(['consent_events', 'consent_event_feeds', 'webhook_endpoints'].map(statement).join(';'));
  await at.put(receiver.webhook());
  await at.write('delivered');
  await settle(service);
  await eachTable((table) => `CREATE TABLE backup_${table} AS TABLE ${table}`);
  await at.write(['lost', 'lost too']);
  await settle(service);

  await eachTable((table) => `DELETE FROM ${table}; INSERT INTO ${table} TABLE backup_${table}`);
  await at.write('since');
  await receiver.gets('delivered', 'lost', 'lost too', 'since');
  await at.shows({ backlog: 0, expired_events: 0 });
});
