import { readFileSync } from 'node:fs';
import pg from 'pg';
import { expect, it, onTestFinished } from 'vitest';
import { ConnectionPool } from '../../../src/platform/database/connection-pool.js';
import { connect, connectionOptions, getPool } from '../../../src/platform/database/connection.js';
import { TimedClient } from '../../../src/platform/database/timed-client.js';
import { emptyDatabase } from '../../support/database.js';

// Each member of pg and TypeORM that we use and they do not document. Run this before changing either's version.

it.each(['pg', 'typeorm'])('pins %s to the version that is installed', (name) => {
  const read = (file) => JSON.parse(readFileSync(file, 'utf8'));
  expect(read('package.json').dependencies[name]).toBe(read(`node_modules/${name}/package.json`).version);
});

it("finds in pg's client the start-up parameters, the key for cancelling and the socket", async () => {
  const client = new TimedClient({ connectionString: await emptyDatabase() });
  await client.connect();
  onTestFinished(() => client.end());
  const { rows } = await client.query(
    `SELECT pg_backend_pid() AS pid, source FROM pg_settings WHERE name = 'DateStyle'`,
  );
  expect(pg.Client.prototype.getStartupConf).toBeTypeOf('function');
  expect(rows).toEqual([{ pid: client.processID, source: 'client' }]);
  expect(client.secretKey).toBeTypeOf('number');
  expect(client.connection.stream.remotePort).toBe(client.port);
});

it("finds in TypeORM the pool, a runner's client, and the order of a query", async () => {
  const dataSource = await connect(connectionOptions(await emptyDatabase(), { Client: TimedClient }));
  const runner = dataSource.createQueryRunner();
  onTestFinished(() => runner.release().then(() => dataSource.destroy()));
  expect(getPool(dataSource)).toBeInstanceOf(ConnectionPool);
  expect(await runner.connect()).toBeInstanceOf(TimedClient);
  const query = dataSource
    .createQueryBuilder()
    .from('things', 'thing')
    .orderBy('thing.a')
    .addOrderBy('thing.b');
  expect(Object.keys(query.expressionMap.orderBys)).toEqual(['thing.a', 'thing.b']);
});
