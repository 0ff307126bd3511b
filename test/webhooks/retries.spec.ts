import { describe, expect, it } from 'vitest';
import { Sweeper } from '../../src/platform/database/sweeper.js';
import { freePort } from '../../src/platform/free-port.js';
import { Fetcher } from '../../src/platform/outbound/fetcher.js';
import { clock } from '../support/clock.js';
import { serve } from '../support/loopback-server.js';
import { startService } from '../support/service.js';
import {
  eventually,
  isSignedWith,
  newSecret,
  numbered,
  settle,
  startReceiver,
  webhooksAt,
} from '../support/webhooks.js';

const service = await startService(null);
let realms = 0;

const answering = (status, headers) => (response) => response.writeHead(status, headers).end();
const NOT_FOR_AN_HOUR = answering(429, { 'retry-after': '3600' });
const pauseOf = ({ next_attempt_at, last_result }) =>
  (Date.parse(next_attempt_at) - Date.parse(last_result.at)) / 1000;

function drip(response, status) {
  const timer = setInterval(() => response.write('.'), 20);
  response.on('close', () => clearInterval(timer)).writeHead(status);
}

/** An endpoint whose first event has been tried once. */
async function triedOnce(answer, { webhook = {}, realm = {}, on = service } = {}) {
  const [receiver, id] = [await startReceiver(answer), `realm-${realms++}`];
  const at = webhooksAt(on, id, realm);
  await at.put(receiver.webhook(webhook));
  await at.write(['first', 'second']);
  await settle(on);
  return { receiver, at, id };
}

it('backs off for days and across a restart, signs each attempt anew, and then goes on in order', async () => {
  const first = await startService(null);
  const { receiver, id } = await triedOnce(500, { on: first });
  let instance = first;
  const status = () => webhooksAt(instance, id).status();
  for (let failures = 1; failures < 14; failures = (await status()).failures) {
    const now = await status();
    const due = Math.min(2 ** (now.failures - 1), 3600);
    expect(pauseOf(now)).toBeGreaterThanOrEqual(due * 0.8 - 0.001);
    clock.advance(due);
    await settle(instance);
    expect((await status()).failures).toBeGreaterThan(now.failures);
  }

  await first.stop();
  instance = await first.sibling();
  await settle(instance);
  expect(receiver.deliveries).toHaveLength(14);
  clock.advance(5 * 86_400);
  await settle(instance);
  expect(await status()).toMatchObject({ state: 'retrying', failures: 15, backlog: 2 });

  receiver.answer = 200;
  clock.advance(3600);
  const mendedAt = clock.seconds();
  await settle(instance);
  expect(receiver.subjects()).toEqual([...Array(16).fill('first'), 'second']);
  const [earliest, latest] = [receiver.deliveries[0], receiver.deliveries[15]];
  expect([latest.body, latest.headers['webhook-id']]).toEqual([
    earliest.body,
    earliest.headers['webhook-id'],
  ]);
  expect(Number(latest.headers['webhook-timestamp'])).toBeGreaterThanOrEqual(mendedAt);
  expect(isSignedWith(receiver.secret, latest)).toBe(true);
  expect(await status()).toMatchObject({ state: 'active', failures: 0, backlog: 0 });
});

describe('an attempt', () => {
  it('fails on a redirect, which is not followed', async () => {
    const elsewhere = await startReceiver();
    const { at } = await triedOnce(answering(307, { location: elsewhere.url }));
    expect((await at.status()).last_result).toMatchObject({
      delivered: false,
      status: 307,
      error: 'HTTP 307, and redirects are not followed',
    });
    expect(elsewhere.deliveries).toEqual([]);
  });

  it("fails without a connection, and the log has no secret, subject, or URL's path or query", async () => {
    const [origin, secret] = [`http://127.0.0.1:${await freePort()}`, newSecret()];
    const { at, id } = await triedOnce(204, { webhook: { url: `${origin}/hidden?token=hidden`, secret } });
    const cause = expect.stringMatching(`^posting to ${origin} failed: .*ECONNREFUSED`);
    expect((await at.status()).last_result).toMatchObject({ status: null, error: cause });
    expect(service.logs.find(({ realm, endpoint }) => realm === id && endpoint)).toMatchObject({
      level: 'warn',
      endpoint: 'main',
      failures: 1,
      cause,
    });
    for (const word of ['hidden', '"first"', secret])
      expect(JSON.stringify(service.logs)).not.toContain(word);
  });

  it('succeeds on any 2xx, however large its body', async () => {
    const { receiver } = await triedOnce((response) => response.writeHead(202).end('x'.repeat(1_000_000)));
    expect(receiver.subjects()).toEqual(['first', 'second']);
  });

  it('has a time limit, which a body that never ends cannot pass either', async () => {
    const post = async (handler, seconds) =>
      service.app
        .get(Fetcher)
        .post(await serve(handler), { headers: {}, body: '', seconds, signal: new AbortController().signal });
    await expect(post(() => undefined, 0.05)).rejects.toThrow('no whole answer within the limit of 0.05 s');
    expect((await post((_, response) => response.write('and so on'), 1)).statusCode).toBe(200);
  });

  it('is over once the status is known, and closes a connection whose body drips', async () => {
    let closed = 0;
    const { receiver } = await triedOnce((response) =>
      drip(
        response.on('close', () => closed++),
        200,
      ),
    );
    // Waiting for the first body would have used up the lease's time, and left the second event for later.
    expect(receiver.subjects()).toEqual(['first', 'second']);
    await eventually(() => expect(closed).toBe(2));
  });

  it('does not wait for the body of a failure either, and nor does a fetch', async () => {
    const url = await serve((_, response) => drip(response, 503));
    const fetcher = service.app.get(Fetcher);
    const post = { headers: {}, body: '', seconds: 3600, signal: new AbortController().signal };
    expect((await fetcher.post(url, post)).statusCode).toBe(503);
    await expect(fetcher.text(url, { owner: 'operator', headers: {} })).rejects.toThrow('failed: HTTP 503');
  });
});

it('waits as long as Retry-After asks, and shows the backlog and the failures meanwhile', async () => {
  const { receiver, at } = await triedOnce(NOT_FOR_AN_HOUR, { webhook: { events: ['grant'] } });
  await at.write('third');
  await at.write('unwanted', 'denial');
  clock.advance(3000);
  await settle(service);
  expect(await at.status()).toMatchObject({ state: 'retrying', backlog: 3, last_result: { status: 429 } });
  expect(await at.metric('backlog_events')).toBe(3);
  expect(await at.metric('backlog_age_seconds')).toBeGreaterThanOrEqual(3000);
  expect(await at.metric('failures')).toBe(1);
  expect(await at.metric('attempts_total', ',outcome="failed"')).toBe(1);

  receiver.answer = 204;
  clock.advance(600);
  await settle(service);
  expect(receiver.subjects()).toEqual(['first', 'first', 'second', 'third']);
  for (const name of ['backlog_events', 'backlog_age_seconds', 'failures'])
    expect(await at.metric(name)).toBe(0);
});

it('counts a backlog that is too long to look through', async () => {
  const { at, id } = await triedOnce(410);
  await at.write(numbered(10_500));
  for (let page = 0; page < 3; page++) await service.api('GET', `/${id}/consent-events?limit=1`);
  expect((await at.status()).backlog).toBe(10_502);
});

it('stops at 410 Gone and keeps the place, until the operator asks for a retry', async () => {
  const { receiver, at, id } = await triedOnce(410);
  receiver.answer = 204;
  clock.advance(30 * 86_400);
  await at.put(receiver.webhook());
  await settle(service);
  expect(await at.status()).toMatchObject({ state: 'disabled', backlog: 2, next_attempt_at: null });

  expect((await service.admin('POST', `/${id}/webhooks/main/retry`)).status).toBe(204);
  await receiver.gets('first', 'first', 'second');
  expect((await service.admin('POST', `/${id}/webhooks/other/retry`)).json).toMatchObject({
    status: 404,
    detail: expect.stringContaining('webhook "other"'),
  });
});

describe('a mended endpoint is tried at once, from where it was', () => {
  it.each(['url', 'secret', 'headers'])('with a change of %s', async (key) => {
    const { receiver, at } = await triedOnce(NOT_FOR_AN_HOUR);
    receiver.answer = 204;
    const mended = { url: `${receiver.url}/right`, secret: newSecret(), headers: { 'x-api-key': 'right' } };
    await at.put(receiver.webhook({ [key]: mended[key] }));
    await receiver.gets('first', 'first', 'second');
  });

  it('though an attempt at the old URL fails after the change', async () => {
    const [old, mended, at] = [await startReceiver(), await startReceiver(), webhooksAt(service, 'race')];
    const held = old.holdNext();
    await at.put(old.webhook());
    await at.write('first');
    const answer = await held;
    await at.put(mended.webhook());
    answer(410);
    await mended.gets('first');
  });
});

describe("a backlog that passes the history's retention", () => {
  it.each([[['kept']], [[]]])('is counted and logged, and the endpoint goes on with %j', async (kept) => {
    const realm = { consent: { history_retention_seconds: 1000 } };
    const { receiver, at, id } = await triedOnce(NOT_FOR_AN_HOUR, { realm });
    expect(await at.metric('expired_events_total')).toBe(0);
    clock.advance(1001);
    await at.write(kept);
    await service.app.get(Sweeper).sweep();
    expect(await at.status()).toMatchObject({ expired_events: 2, backlog: kept.length });
    expect(await at.metric('expired_events_total')).toBe(2);

    receiver.answer = 204;
    clock.advance(2600);
    await settle(service);
    expect(receiver.subjects()).toEqual(['first', ...kept]);
    expect(await at.status()).toMatchObject({ expired_events: 2, backlog: 0 });
    expect(await at.metric('expired_events_total')).toBe(2);
    expect(service.logs.filter((line) => line.realm === id && line.expired)).toMatchObject([
      { level: 'error', endpoint: 'main', expired: 2 },
    ]);
  });
});
