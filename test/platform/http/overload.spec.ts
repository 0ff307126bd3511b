import { once } from 'node:events';
import { connect } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { DataSource } from 'typeorm';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Batcher } from '../../../src/platform/database/batcher.js';
import { ConnectionPool } from '../../../src/platform/database/connection-pool.js';
import { TimedClient } from '../../../src/platform/database/timed-client.js';
import { OVERLOADED } from '../../../src/platform/http/problem.js';
import { findBatch } from '../../../src/platform/database/batch-sql.js';
import { RealmRow } from '../../../src/realms/storage/realm.entity.js';
import { emptyDatabase } from '../../support/database.js';
import { relayTo } from '../../support/relay.js';
import { ADMIN_TOKEN, SERVICE_TOKEN, startService, stopServices } from '../../support/service.js';

const KIB = 1024;
const REALMS = [{ id: 'alpha', issuer: 'https://as.example.com' }];
const CHECK = JSON.stringify({ subject: 'a', client_id: 'b', scopes: [] });
const PATH = '/v1/realms/alpha/consents/check';
const HEADERS = { authorization: `Bearer ${SERVICE_TOKEN}`, 'content-type': 'application/json' };

const sockets = [];
const hangUp = () => sockets.splice(0).forEach((socket) => socket.destroy());
afterEach(() => (hangUp(), stopServices()));

const check = (service, bytes = 0, headers = {}) =>
  service.fetch(PATH, { method: 'POST', body: CHECK.padEnd(bytes), headers: { ...HEADERS, ...headers } });

/** Sends the head of a request, and returns once the service has admitted or refused it. */
async function begin({ url }, header) {
  const socket = connect(new URL(url).port, '127.0.0.1').setEncoding('latin1');
  sockets.push(socket);
  const caller = { socket, received: '' };
  socket.on('data', (text) => (caller.received += text));
  const lines = Object.entries(HEADERS).map((pair) => `${pair.join(': ')}\r\n`);
  socket.write(
    `POST ${PATH} HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\n${lines.join('')}${header}\r\n\r\n`,
  );
  await once(socket, 'data');
  return caller;
}

const beginMany = (service, count, header) =>
  Promise.all(Array.from({ length: count }, () => begin(service, header)));

const shedAmong = (callers) =>
  callers.filter(({ received }) => received.includes('"code":"overloaded"')).length;

describe('the bytes of requests in progress', () => {
  it.each([
    ['declared', `Content-Length: ${256 * KIB}`],
    ['of unknown length', 'Transfer-Encoding: chunked'],
  ])('are bounded before bodies that are %s are read, and smaller requests go on', async (_, header) => {
    const service = await startService(REALMS);
    const callers = await beginMany(service, 40, header);
    await expect.poll(() => shedAmong(callers)).toBe(26);

    const { status, headers, json } = await check(service, 256 * KIB);
    expect([status, headers.get('retry-after'), json.code]).toEqual([503, '1', 'overloaded']);
    expect((await check(service, 100 * KIB)).status).toBe(200);

    hangUp();
    await expect.poll(async () => (await check(service, 256 * KIB)).status, { timeout: 20_000 }).toBe(200);
  });

  it('include their headers, and never keep out a small request', async () => {
    const service = await startService(REALMS);
    for (const kib of [256, 64, 16, 4]) await beginMany(service, 16, `Content-Length: ${kib * KIB}`);
    expect((await check(service, 0, { cookie: 'x'.repeat(8 * KIB) })).json.code).toBe('overloaded');
    expect((await check(service, 3 * KIB)).status).toBe(200);
  });

  it('may be more with a higher MAX_CONCURRENT_REQUESTS', async () => {
    const service = await startService(REALMS, { MAX_CONCURRENT_REQUESTS: '1024' });
    const callers = await beginMany(service, 40, `Content-Length: ${256 * KIB}`);
    await expect.poll(() => shedAmong(callers)).toBe(10);
  });

  it('count a chunked body at its real size once it has been read', async () => {
    const service = await startService(REALMS, { DATABASE_POOL_SIZE: '2' });
    const wholePool = [1, 2].map(() => service.app.get(DataSource).createQueryRunner());
    for (const runner of wholePool) await runner.connect();
    const callers = await beginMany(service, 14, 'Transfer-Encoding: chunked');
    for (const { socket } of callers) socket.write(`${CHECK.length.toString(16)}\r\n${CHECK}\r\n0\r\n\r\n`);
    // The callers are waiting for the pool, which this request does not need.
    const large = () => service.fetch('/nothing', { method: 'POST', body: 'x'.repeat(256 * KIB) });
    await expect.poll(async () => (await large()).status).toBe(404);
    for (const runner of wholePool) await runner.release();
    await vi.waitFor(() => callers.forEach(({ received }) => expect(received).toContain('200 OK')), 20_000);
  });
});

describe('the data that requests hold', () => {
  const scopes = Array.from({ length: 400 }, (_, index) => `s${index}|${'x'.repeat(2000)}`);
  const large = { id: 'large', issuer: 'https://as.example.com', supported_scopes: scopes };

  it('includes answers that are not taken, and keeps out only large reads', async () => {
    const service = await startService([...REALMS, large]);
    const read = () => service.admin('GET', '/large');
    const ask = `GET /v1/realms/large HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer ${ADMIN_TOKEN}\r\n\r\n`;
    // The kernel takes the first few answers on each connection.
    const askWithoutReading = () => {
      sockets.push(connect(new URL(service.url).port, '127.0.0.1').pause());
      sockets.at(-1).write(ask.repeat(12));
    };
    const isFull = async () =>
      [await read(), await read(), await read()].every(({ json }) => json.code === 'overloaded');
    await vi.waitUntil(() => (askWithoutReading(), isFull()), 25_000);
    expect((await service.admin('GET', '/alpha')).status).toBe(200);
    for (const socket of sockets) socket.resume();
    await expect.poll(async () => (await read()).status, { timeout: 20_000 }).toBe(200);
  });

  it('is not read for a whole batch at once if it is large', async () => {
    const service = await startService([...REALMS, large]);
    const realms = service.app.get(DataSource).getRepository(RealmRow);
    await expect(findBatch(realms, [{ id: 'none' }, { id: 'large' }])).rejects.toThrow('too large');
    const batcher = new Batcher((keys) => findBatch(realms, keys));
    const find = (...ids) => Promise.all(ids.map(async (id) => (await batcher.add({ id }))?.id));
    expect(await find('none', 'alpha', 'large', 'alpha')).toEqual([undefined, 'alpha', 'large', 'alpha']);
    expect(await find('none', 'alpha')).toEqual([undefined, 'alpha']);
  });
});

describe('shedding', () => {
  it('is one line with a count, and no line for each request', async () => {
    const service = await startService(REALMS, { MAX_CONCURRENT_REQUESTS: '1' });
    await begin(service, 'Content-Length: 10');
    const answers = await Promise.all(Array.from({ length: 20 }, () => check(service)));
    expect(answers.map(({ json, logs }) => [json.code, logs])).toEqual(Array(20).fill(['overloaded', []]));
    expect((await service.fetch('/metrics')).text).toContain('problems_total{code="overloaded"} 20\n');
    const reports = () => service.logs.filter(({ msg }) => msg.startsWith('overloaded'));
    await expect.poll(reports, { timeout: 30_000 }).toMatchObject([{ level: 'warn', count: 20 }]);
  });

  it('keeps a caller who ignores Retry-After waiting, and answers others meanwhile', async () => {
    const service = await startService(REALMS, { MAX_CONCURRENT_REQUESTS: '1' });
    await begin(service, 'Content-Length: 10');
    vi.useFakeTimers({ toFake: ['setTimeout', 'performance'] });
    onTestFinished(() => vi.useRealTimers());
    const refusals = ({ received }) => received.split('"code":"overloaded"').length - 1;
    const until = async (condition) => {
      while (!condition()) await nextTurn();
    };

    const hasty = await begin(service, 'Content-Length: 0');
    await until(() => refusals(hasty) === 1);
    hasty.socket.write('GET /realms/alpha/jwks HTTP/1.1\r\nHost: a\r\n\r\n');
    const other = await begin(service, 'Content-Length: 0');
    await until(() => refusals(other) === 1);
    expect(refusals(hasty)).toBe(1);
    vi.advanceTimersByTime(2000);
    await until(() => refusals(hasty) === 2);
    vi.useRealTimers();
  });
});

describe('a wait for Postgres that runs out', () => {
  const stall = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  const take = (pool) =>
    new Promise((resolve) => pool.connect((error, client) => resolve({ error, client })));

  async function poolOfOne(connectionString, connectionTimeoutMillis = 2000) {
    const pool = new ConnectionPool({ connectionString, max: 1, connectionTimeoutMillis });
    const { client } = await take(pool);
    client.on('error', () => {});
    onTestFinished(() => client.release(true));
    return { pool, client };
  }

  it('is overload if Postgres is answering others', async () => {
    const { pool, client } = await poolOfOne(await emptyDatabase());
    let result;
    void take(pool).then((taken) => (result = taken));
    while (!result) await client.query('SELECT pg_sleep(0.02)');
    expect(result.error.code).toBe('overloaded');
  });

  it('is overload if this process was too busy to connect', async () => {
    const pool = new ConnectionPool({
      connectionString: await emptyDatabase(),
      connectionTimeoutMillis: 100,
    });
    const taking = take(pool);
    stall(2000);
    expect((await taking).error.code).toBe('overloaded');
  });

  it('is an outage if Postgres is silent', async () => {
    const relay = await relayTo(await emptyDatabase());
    const { pool, client } = await poolOfOne(relay.url);
    await client.query('SELECT');
    relay.set('hanging');
    client.query('SELECT').catch(() => {});
    expect((await take(pool)).error.code).toBe('database_unavailable');
  });

  it('does not fail a statement whose answer this process was too busy to read', async () => {
    const client = new TimedClient(await emptyDatabase());
    await client.connect();
    onTestFinished(() => client.end());
    await nextTurn();
    const statement = client.query('SELECT 1 AS one');
    stall(client.limitMs + 100);
    expect((await statement).rows).toEqual([{ one: 1 }]);
  });

  it('does not have each caller of a batch try again alone', async () => {
    const batches = [];
    const batcher = new Batcher(async (items) => {
      batches.push(items);
      throw OVERLOADED;
    });
    const codes = await Promise.all([1, 2].map((item) => batcher.add(item).catch(({ code }) => code)));
    expect([codes, batches]).toEqual([['overloaded', 'overloaded'], [[1, 2]]]);
  });
});
