import { describe, expect, it } from 'vitest';
import { consentry } from '../support/command.js';
import { dump, emptyDatabase } from '../support/database.js';
import { tempFile } from '../support/files.js';
import { ENCRYPTION_SECRET, startService } from '../support/service.js';
import {
  eventually,
  isSignedWith,
  newSecret,
  realmWith,
  startReceiver,
  webhooksAt,
} from '../support/webhooks.js';

const service = await startService(null);
const receiver = await startReceiver();
const { webhook, url } = receiver;

/** Which of the secrets sign the next delivery. */
async function signing(at, secrets) {
  receiver.deliveries = [];
  await at.write('someone');
  await eventually(() => expect(receiver.deliveries).toHaveLength(1));
  const [delivery] = receiver.deliveries;
  const found = secrets.filter((secret) => isSignedWith(secret, delivery));
  expect(delivery.headers['webhook-signature'].split(' ')).toHaveLength(found.length);
  return found;
}

it.each([
  [[webhook(), webhook()], 'webhooks[1].id repeats webhooks[0].id'],
  [[webhook({ id: 'a b' })], 'webhooks[0].id must be 1 to 64'],
  [[webhook({ url: 'ftp://127.0.0.1' })], 'webhooks[0].url must be an http or https URL'],
  [[{ id: 'main', url }], 'webhooks[0].secret is required'],
  [[webhook({ secret: 'whsec_c2hvcnQ=' })], 'webhooks[0].secret must be whsec_'],
  [[webhook({ previous_secret: 7 })], 'webhooks[0].previous_secret must'],
  [
    [webhook({ events: ['consent.grant'] })],
    'webhooks[0].events[0] must be one of grant, denial, reuse, revocation',
  ],
  [[webhook({ events: [] })], 'webhooks[0].events must name a type'],
  [[webhook({ events: 'grant' })], 'webhooks[0].events must be a list'],
  [[null], 'webhooks[0] must be an object'],
  [webhook(), 'webhooks must be a list'],
  [
    Array.from({ length: 21 }, (_, index) => webhook({ id: `e${index}` })),
    'webhooks has more than the limit of 20',
  ],
])('refuses bad webhooks %#, and names the fault', async (webhooks, fault) =>
  expect((await service.admin('PUT', '/alpha', realmWith(webhooks))).json).toMatchObject({
    status: 400,
    errors: [expect.stringContaining(fault)],
  }),
);

describe('secrets', () => {
  const secrets = [newSecret(), newSecret(), newSecret()];
  const [first, second, third] = secrets;

  it('overlap, are kept by a PUT that leaves them out, and the previous one goes with the next change', async () => {
    const at = webhooksAt(service, 'rotation');
    const afterPut = async (given) => {
      expect((await at.put({ id: 'main', url, ...given })).status).toBeLessThan(300);
      return signing(at, secrets);
    };
    expect(await afterPut({ secret: second, previous_secret: first })).toEqual([first, second]);
    expect(await afterPut({})).toEqual([first, second]);
    expect(await afterPut({ secret: second })).toEqual([first, second]);
    expect(await afterPut({ previous_secret: null })).toEqual([second]);
    expect(await afterPut({ previous_secret: first })).toEqual([first, second]);
    expect(await afterPut({ secret: third })).toEqual([third]);
    for (const given of [{ secret: null }, { id: 'renamed' }])
      expect((await at.put({ id: 'main', url, ...given })).json.detail).toBe(
        'webhooks[0].secret is required',
      );
  });

  it('are never shown, are stored encrypted, and outlast a change of KEY_ENCRYPTION_SECRET', async () => {
    const original = await startService(null);
    const put = await webhooksAt(original).put(webhook({ secret: second, previous_secret: first }));
    expect(put.json.webhooks).toEqual([
      { id: 'main', url, events: ['grant', 'denial', 'reuse', 'revocation'] },
    ]);
    const read = await Promise.all(
      ['', '/alpha', '/alpha/webhooks'].map((path) => original.admin('GET', path)),
    );
    const seen = [...read.map(({ text }) => text), await dump(original.databaseUrl)].join();
    for (const secret of [first, second]) expect(seen).not.toContain(secret.slice('whsec_'.length));
    await original.stop();

    const KEY_ENCRYPTION_SECRET = 'n'.repeat(32);
    await (
      await original.sibling(null, { KEY_ENCRYPTION_SECRET: `${KEY_ENCRYPTION_SECRET},${ENCRYPTION_SECRET}` })
    ).stop();
    const renewed = await original.sibling(null, { KEY_ENCRYPTION_SECRET });
    expect(await signing(webhooksAt(renewed), secrets)).toEqual([first, second]);
  });
});

it('has doctor name an endpoint that is failing, and a rotation that is not finished', async () => {
  const gone = await startReceiver(410);
  const realms = [realmWith([gone.webhook({ previous_secret: newSecret() }), webhook({ id: 'sound' })])];
  const DATABASE_URL = await emptyDatabase();
  const at = webhooksAt(await startService(realms, { DATABASE_URL }));
  await at.write('someone');
  await at.shows({ state: 'disabled' });

  const CONFIG_FILE = tempFile('realms.json', JSON.stringify({ realms }));
  const doctor = consentry(['doctor'], {
    DATABASE_URL,
    CONFIG_FILE,
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
  });
  expect(await doctor.exited).toBe(0);
  expect(doctor.stdout.match(/\w+ +The webhook .*/g)).toEqual([
    expect.stringMatching(/^note +The webhook main still signs with previous_secret/),
    expect.stringMatching(/^note +The webhook main is disabled, with 1 event\(s\) waiting: HTTP 410/),
  ]);
  expect(gone.deliveries).toHaveLength(1);
});
