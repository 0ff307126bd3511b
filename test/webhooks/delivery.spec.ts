import pg from 'pg';
import { Webhook } from 'standardwebhooks';
import { expect, it, onTestFinished, vi } from 'vitest';
import { clock } from '../support/clock.js';
import { consentAt } from '../support/consent.js';
import { startPing } from '../support/ping.js';
import { startService } from '../support/service.js';
import { newSecret, numbered, settle, startReceiver, stopSending, webhooksAt } from '../support/webhooks.js';

const ping = await startPing();
const service = await startService([ping.realm('plain')]);

function spyOnQueries() {
  const queries = vi.spyOn(pg.Client.prototype, 'query');
  onTestFinished(() => queries.mockRestore());
  return (pattern) => queries.mock.calls.filter(([query]) => pattern.test(query.text ?? query)).length;
}

it('asks Postgres nothing while no realm has webhooks', async () => {
  const countOf = spyOnQueries();
  await settle(service);
  await service.fetch('/metrics');
  expect((await service.admin('GET', '/plain/webhooks')).json.items).toEqual([]);
  expect(countOf(/webhook_endpoints/)).toBe(0);

  await webhooksAt(service, 'idle').put((await startReceiver()).webhook());
  await settle(service);
  expect(countOf(/FROM "webhook_endpoints" "endpoint"/)).toBeGreaterThan(0);
});

it("sends each type of event as the feed has it, and the specification's library verifies it", async () => {
  const receiver = await startReceiver();
  await webhooksAt(service, 'flows', ping.realm('flows', { saved_by: 'service' })).put(receiver.webhook());
  const realm = consentAt(service, ping, 'flows');
  await realm.save({ username: 'zoë' });
  await realm.ask({ username: 'zoë' });
  await realm.decide({ username: 'max' }, { decision: 'deny' });
  await service.api('DELETE', '/flows/consents?subject=zo%C3%AB');
  await receiver.gets('zoë', 'zoë', 'max', 'zoë');

  const { items } = (await service.api('GET', '/flows/consent-events')).json;
  expect(items.map(({ type }) => type)).toEqual(['grant', 'reuse', 'denial', 'revocation']);
  expect(
    receiver.deliveries.map(({ body, headers }) => new Webhook(receiver.secret).verify(body, headers)),
  ).toEqual(items.map((data) => ({ type: `consent.${data.type}`, timestamp: data.occurred_at, data })));
  expect(receiver.deliveries.map(({ headers }) => headers)).toMatchObject(
    items.map(({ id }) => ({ 'webhook-id': id, 'content-type': 'application/json' })),
  );
  const [{ body, headers }] = receiver.deliveries;
  expect(() => new Webhook(newSecret()).verify(body, headers)).toThrow(/signature/);
});

it("gives each endpoint the types that it asks for, and none of another realm's events", async () => {
  const [all, some] = [await startReceiver(), await startReceiver()];
  const at = webhooksAt(service, 'types');
  await at.put(some.webhook({ events: ['revocation'] }), all.webhook({ id: 'all' }));
  await webhooksAt(service, 'plain').write('stranger', 'revocation');
  await at.write('granter');
  await at.write('revoker', 'revocation');
  await at.write('last');
  await settle(service);
  expect([all.subjects(), some.subjects()]).toEqual([['granter', 'revoker', 'last'], ['revoker']]);
  expect(await at.status()).toEqual({
    id: 'main',
    state: 'active',
    backlog: 0,
    oldest_waiting_at: null,
    failures: 0,
    next_attempt_at: null,
    last_result: {
      at: expect.any(String),
      event_id: some.deliveries[0].data.id,
      delivered: true,
      status: 204,
      error: null,
    },
    expired_events: 0,
  });
});

it('works off a backlog in order, on kept connections, without a commit or a read for each event', async () => {
  const receiver = await startReceiver((response) => response.end('thanks'));
  const at = webhooksAt(service, 'many');
  await at.put(receiver.webhook());
  const countOf = spyOnQueries();
  await at.write(numbered(1000));
  await vi.waitUntil(() => receiver.deliveries.length >= 1000, 30_000);
  await settle(service);
  expect(receiver.subjects()).toEqual(numbered(1000));
  expect(new Set(receiver.deliveries.map(({ port }) => port)).size).toBeLessThan(10);
  expect(countOf(/^COMMIT/)).toBeLessThan(100);
  expect(countOf(/"event_facts"/)).toBeLessThan(500);
  expect(await at.metric('attempts_total', ',outcome="delivered"')).toBe(1000);
});

it('lets an endpoint that never answers delay no other and no login, and holds no connection for it', async () => {
  const [dead, alive] = [await startReceiver(), await startReceiver()];
  const held = dead.holdNext();
  const at = webhooksAt(service, 'dead', ping.realm('dead'));
  await at.put(dead.webhook(), alive.webhook({ id: 'alive' }));
  await at.write('first');
  const answer = await held;

  expect(await consentAt(service, ping, 'dead').save({ username: 'second' })).toMatchObject({
    decision: true,
  });
  await alive.gets('first', 'second');
  await vi.waitFor(
    async () => expect((await service.fetch('/metrics')).text).toContain('{state="busy"} 0'),
    5000,
  );
  expect(dead.subjects()).toEqual(['first']);
  answer();
  await dead.gets('first', 'second');
});

it.each([
  ['this instance', () => service],
  ['another instance', () => service.sibling()],
])(
  'delivers erased an event that %s erased while the one before it was being sent',
  async (where, instance) => {
    const [receiver, eraser, id] = [await startReceiver(), await instance(), where.split(' ')[0]];
    const held = receiver.holdNext();
    const at = webhooksAt(service, id);
    await at.put(receiver.webhook());
    if (eraser !== service) await stopSending(eraser);
    await at.write(['first', 'leaver', 'last']);
    const answer = await held;
    expect((await eraser.admin('DELETE', `/${id}/subjects/leaver`)).status).toBe(204);
    if (eraser !== service) clock.advance(0.1);
    answer();

    await receiver.gets('first', null, 'last');
    expect(receiver.deliveries[1].data).toEqual({
      id: expect.any(String),
      type: 'grant',
      occurred_at: expect.any(String),
      subject: null,
      client_id: 'app',
      consent_id: null,
      erased: true,
    });
  },
);
