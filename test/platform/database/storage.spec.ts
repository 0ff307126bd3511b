import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { DataSource } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { MIGRATIONS } from '../../../migrations/index.js';
import { Lifecycles } from '../../../src/realms/storage/lifecycles.js';
import { migrate } from '../../../src/platform/database/schema.js';
import { Sweeper } from '../../../src/platform/database/sweeper.js';
import { clock } from '../../support/clock.js';
import { consentAt } from '../../support/consent.js';
import { dump, emptyDatabase, sql } from '../../support/database.js';
import { tempFile } from '../../support/files.js';
import { keyPair } from '../../support/keys.js';
import { startPing } from '../../support/ping.js';
import { ENCRYPTION_SECRET, SHARED_SECRET, startService } from '../../support/service.js';

const ping = await startPing();
const realms = [
  ping.realm(
    'alpha',
    { shared_secret: SHARED_SECRET },
    { clients: [{ client_id: 'a', client_secret: `client-${SHARED_SECRET}` }] },
  ),
  ping.realm('beta'),
];
const jwksOf = (service, realm = 'alpha') => consentAt(service, ping, realm).jwks();

describe('the schema', () => {
  async function dataSourceOn(url) {
    const files = readdirSync('src', { recursive: true }).filter((file) => file.endsWith('.entity.ts'));
    const modules = await Promise.all(files.map((file) => import(resolve('src', file))));
    return new DataSource({
      type: 'postgres',
      url,
      installExtensions: false,
      migrations: MIGRATIONS,
      // Classes alone: TypeORM takes a string for a pattern of files, and runs every file that matches.
      entities: modules.flatMap(Object.values).filter((each) => typeof each === 'function'),
    }).initialize();
  }

  it('is the same in the migrations and the entities', async () => {
    const url = await emptyDatabase();
    await migrate(url);
    const dataSource = await dataSourceOn(url);
    const { upQueries } = await dataSource.driver.createSchemaBuilder().log();
    await dataSource.destroy();
    expect(upQueries.map(({ query }) => query)).toEqual([]);

    const tables = await sql(
      url,
      `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename <> 'migrations'`,
    );
    expect(tables.map(({ tablename }) => tablename).sort()).toEqual(
      dataSource.entityMetadatas.map(({ tableName }) => tableName).sort(),
    );
  });

  it('has one owner for each table, which says how its rows expire and are removed', async () => {
    const service = await startService(null);
    const tables = await service.sql(
      `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename <> 'migrations'`,
    );
    const declared = service.app
      .get(Lifecycles)
      .all()
      .map(({ table }) => table.tableName);
    expect(declared.sort()).toEqual(tables.map(({ tablename }) => tablename).sort());
  });

  it('says what becomes of every row that names a person, and sweeps every table whose rows have an end', async () => {
    const { app } = await startService(null);
    const tables = app.get(Lifecycles).all();
    const has = ({ table }, column) => table.hasColumnWithPropertyPath(column);
    const names = (list) => list.map(({ table }) => table.tableName).sort();
    const unerased = tables.filter(
      (each) => has(each, 'subject') && !each.deletedBy?.includes('subject') && !each.owner?.onSubjectErased,
    );
    // These go when their connection is withdrawn.
    expect(names(unerased)).toEqual(['saved_consents']);
    const swept = app
      .get(Sweeper)
      .listSweeps()
      .map(([name]) => name);
    const ending = tables.filter((each) => has(each, 'keep_until') || has(each, 'expires_at'));

    expect(names(ending).filter((name) => !swept.includes(name))).toEqual([]);
  });

  it('is made once by racing instances, and the way back from grants is a restore', async () => {
    const url = await emptyDatabase();
    const applied = await Promise.all([1, 2, 3].map(() => migrate(url)));
    expect(applied.flat()).toEqual(MIGRATIONS.map(({ name }) => name));

    const dataSource = await dataSourceOn(url);
    await expect(dataSource.undoLastMigration()).rejects.toThrow('restore the backup');
    await dataSource.destroy();
  });

  it('goes down and up again through every migration before that', async () => {
    const url = await emptyDatabase();
    const migrations = MIGRATIONS.slice(0, -1);
    const dataSource = await new DataSource({ type: 'postgres', url, migrations }).initialize();
    await dataSource.runMigrations();
    for (let left = migrations.length; left > 0; left--) await dataSource.undoLastMigration();
    await dataSource.destroy();
    expect(
      await sql(
        url,
        `SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind = 'r'`,
      ),
    ).toEqual([{ relname: 'migrations' }]);
    expect(await migrate(url)).toHaveLength(MIGRATIONS.length);
  });
});

describe('realms', () => {
  it('are stored, so that an instance with no file of its own serves them, secrets included', async () => {
    const second = consentAt(await (await startService(realms)).sibling(null), ping, 'alpha');
    expect((await second.open(await ping.sign(ping.claims(), { alg: 'HS256' }))).asks).toBe(true);
  });

  it('stop being served when they leave the file, and come back with their keys and consents', async () => {
    const first = await startService(realms);
    const keys = await jwksOf(first);
    await consentAt(first, ping, 'alpha').save();
    await first.stop();

    const without = await first.sibling([realms[1]]);
    expect((await without.fetch('/realms/alpha/jwks')).status).toBe(404);
    const again = await first.sibling(realms);
    expect(await jwksOf(again)).toEqual(keys);
    expect((await again.api('GET', '/alpha/consents')).json.items).toHaveLength(1);
  });
});

it('goes on erasing and expiring history in a realm that has left the file, until it is deleted', async () => {
  const first = await startService([ping.realm('alpha', { history_retention_seconds: 100 })]);
  await consentAt(first, ping, 'alpha').save({ username: 'to-be-erased' });
  await first.stop();
  const without = await first.sibling([]);

  expect((await without.admin('DELETE', '/alpha/subjects/to-be-erased')).status).toBe(204);
  expect(await dump(first.databaseUrl)).not.toContain('to-be-erased');
  clock.advance(101);
  await without.app.get(Sweeper).sweep();
  expect(await without.sql('SELECT * FROM consent_events')).toEqual([]);
  expect((await without.admin('DELETE', '/alpha')).status).toBe(204);
  expect(await dump(first.databaseUrl)).not.toContain('alpha');
});

describe('our keys', () => {
  it('are one set for each realm, though instances start together, and are stored encrypted', async () => {
    const DATABASE_URL = await emptyDatabase();
    const instances = await Promise.all([1, 2, 3].map(() => startService(realms, { DATABASE_URL })));
    const [first, ...others] = await Promise.all(instances.map((instance) => jwksOf(instance)));

    expect(others).toEqual([first, first]);
    expect(await sql(DATABASE_URL, 'SELECT count(DISTINCT kid)::int FROM realm_keys')).toEqual([
      { count: 4 },
    ]);
    const stored = await dump(DATABASE_URL);
    for (const secret of [SHARED_SECRET, first.keys[0].n]) expect(stored).not.toContain(secret);
  });

  it('open with any listed secret, and a wrong one stops the start before anything is written', async () => {
    const first = await startService(realms);
    const before = await dump(first.databaseUrl);
    const newSecret = 'n'.repeat(32);
    await expect(first.sibling([ping.realm('gamma')], { KEY_ENCRYPTION_SECRET: newSecret })).rejects.toThrow(
      /^KEY_ENCRYPTION_SECRET does not open/,
    );
    expect(await dump(first.databaseUrl)).toBe(before);

    const keys = await jwksOf(first);
    await first.stop();
    const both = await first.sibling(realms, { KEY_ENCRYPTION_SECRET: `${newSecret},${ENCRYPTION_SECRET}` });
    expect(await jwksOf(both)).toEqual(keys);
  });

  it('do not open when copied to another realm', async () => {
    const first = await startService(realms);
    await first.stop();
    await first.sql(
      `DELETE FROM realm_keys WHERE realm_id = 'beta'; UPDATE realm_keys SET realm_id = 'beta'`,
    );
    await expect(first.sibling()).rejects.toThrow(/has been altered/);
  });

  it('follow a change of algorithm, and still serve a server that has the old set cached', async () => {
    const first = await startService([ping.realm('alpha')]);
    const [oldKeys, encryptedToOld] = [await jwksOf(first), await consentAt(first, ping, 'alpha').request()];
    const changed = await first.sibling([
      ping.realm('alpha', { request_encryption_alg: 'ECDH-ES', response: { signing_alg: 'ES384' } }),
    ]);
    const realm = consentAt(changed, ping, 'alpha');

    expect((await realm.jwks()).keys).toMatchObject([
      { use: 'sig', alg: 'ES384' },
      oldKeys.keys[0],
      { use: 'enc', alg: 'ECDH-ES' },
    ]);
    expect((await realm.read(await (await realm.open(encryptedToOld)).submit())).inner.alg).toBe('ES384');
  });

  it('come from a file instead, where the first that fits is used and none is stored', async () => {
    const [signing, next, encryption, replaced] = [
      ['sig', 's1'],
      ['sig', 's2'],
      ['enc', 'e2'],
      ['enc', 'e1'],
    ].map(([use, kid]) => keyPair('RSA', { use, kid }));
    const KEYS_FILE = tempFile(
      'keys.json',
      JSON.stringify({ keys: [signing, next, encryption, replaced].map((key) => key.privateJwk) }),
    );
    const service = await startService(realms, { KEY_PROVIDER: 'file', KEYS_FILE });
    const realm = consentAt(service, ping, 'alpha');

    expect((await realm.jwks()).keys).toEqual([
      signing.jwk,
      next.jwk,
      { ...encryption.jwk, alg: 'RSA-OAEP-256' },
    ]);
    const page = await realm.open(
      await ping.encrypt(await ping.sign(ping.claims()), { keys: [replaced.jwk] }),
    );
    expect((await realm.read(await page.submit())).inner.kid).toBe('s1');
    expect(await service.sql('SELECT * FROM realm_keys')).toEqual([]);
  });
});
