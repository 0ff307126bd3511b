import { afterEach, expect, it } from 'vitest';
import { RealmStartup } from '../../src/administration/realm-startup.js';
import { readConfiguration } from '../../src/cli/configuration.js';
import { withModules } from '../../src/cli/modules.js';
import { createLogger } from '../../src/platform/logger.js';
import { clock } from '../support/clock.js';
import { ENCRYPTION_SECRET, startService, stopServices } from '../support/service.js';
import { numbered, realmWith, settle, startReceiver, stopSending, webhooksAt } from '../support/webhooks.js';

afterEach(stopServices);

/** The first instance is waiting for the answer to the second of three events when the other starts. */
async function twoInstances() {
  const receiver = await startReceiver();
  const held = new Promise((resolve) => {
    receiver.answer = (response) => {
      receiver.answer = 204;
      resolve(receiver.holdNext());
      response.end();
    };
  });
  const first = await startService([realmWith([receiver.webhook()])]);
  await webhooksAt(first).write(['a', 'b', 'c']);
  const answer = await held;
  const second = await first.sibling();
  await settle(second);
  expect(receiver.subjects()).toEqual(['a', 'b']);
  return { receiver, first, second, answer };
}

// First, since a command has the real clock, and the tests below move theirs ahead.
it('sends nothing from a command that loads the realms without serving them', async () => {
  const receiver = await startReceiver();
  const service = await startService([realmWith([receiver.webhook()])]);
  await stopSending(service);
  await webhooksAt(service).write('waiting');
  const postgresUrl = service.databaseUrl;
  const { settings } = await readConfiguration({
    DATABASE_URL: postgresUrl,
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
  });
  await withModules({ settings, postgresUrl, logger: createLogger('silent') }, async (app) => {
    await app.get(RealmStartup).run(null);
    await settle({ app });
  });
  expect(receiver.subjects()).toEqual([]);
});

it('sends each event once, and one at a time, while three instances compete', async () => {
  let [open, mostOpen] = [0, 0];
  const receiver = await startReceiver((response) => {
    mostOpen = Math.max(mostOpen, ++open);
    setImmediate(() => {
      open--;
      response.end();
    });
  });
  const first = await startService([realmWith([receiver.webhook()])]);
  const instances = [first, await first.sibling(), await first.sibling()];
  const subjects = numbered(200);
  for (let from = 0; from < subjects.length; from += 20) {
    await webhooksAt(first).write(subjects.slice(from, from + 20));
    await Promise.all(instances.map(settle));
  }
  await receiver.gets(...subjects);
  expect(mostOpen).toBe(1);
});

it('takes over when a lease lapses, and the instance that was stuck neither sends nor saves any more', async () => {
  const { receiver, first, second, answer } = await twoInstances();
  clock.advance(20);
  await settle(second);
  expect(receiver.subjects()).toEqual(['a', 'b', 'a', 'b', 'c']);

  answer();
  await settle(first);
  await settle(second);
  expect(receiver.deliveries).toHaveLength(5);
  expect(await webhooksAt(first).status()).toMatchObject({ backlog: 0 });
});

it('hands over at a shutdown with no wait for the lease, and counts no failure for what it gave up', async () => {
  const { receiver, first, second } = await twoInstances();
  await first.stop();
  await settle(second);
  expect(receiver.subjects()).toEqual(['a', 'b', 'b', 'c']);
  expect(first.logs.filter(({ endpoint }) => endpoint)).toEqual([]);
});
