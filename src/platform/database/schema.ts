import { setTimeout as sleep } from 'node:timers/promises';
import { type DataSource, type EntityManager, MigrationExecutor, QueryFailedError } from 'typeorm';
import { LANDMARK_TABLE, MIGRATIONS } from '../../../migrations/index.js';
import { StartupError } from '../startup-error.js';
import { connect, connectionOptions } from './connection.js';
import { isContention, missingGrant } from './faults.js';
import { ENCODING } from './server-checks.js';

/** Requests queue behind a migration that is waiting for a table, so it steps back after this long and tries again. */
const TABLE_WAIT_MS = 500;
const ATTEMPTS = 30;

/** Applies the pending migrations in one transaction and returns their names. Instances take turns. */
export function migrate(url: string, onProgress?: (text: string) => void): Promise<string[]> {
  return withDataSource(url, async (dataSource) => {
    // With nothing to apply, it needs no lock, and no right to change the schema.
    if ((await countPending(dataSource)) === 0) return [];
    await checkSearchPath(dataSource);
    for (let attempt = 1; ; attempt++) {
      try {
        return await dataSource.transaction('READ COMMITTED', (tx) => applyPending(tx, onProgress));
      } catch (error) {
        if (!isContention(error) || attempt === ATTEMPTS) throw error;
        await sleep(3 * TABLE_WAIT_MS);
      }
    }
  });
}

export async function requireMigrated(url: string): Promise<void> {
  const pending = await withDataSource(url, countPending);
  if (pending > 0) {
    throw new StartupError(
      `The database has ${pending} pending migration(s): run "consentry migrate", or set MIGRATE_ON_START=true`,
    );
  }
}

/** TypeORM's own count takes a table that it may not read for one that does not exist. */
export async function countPending(dataSource: DataSource): Promise<number> {
  const [table] = await dataSource.query<
    { schema: string; role: string; usable: boolean; readable: boolean; filtered: boolean }[]
  >(
    `SELECT relnamespace::regnamespace AS schema, quote_ident(current_user) AS role,
       has_schema_privilege(relnamespace, 'USAGE') AS usable, has_table_privilege(oid, 'SELECT') AS readable,
       row_security_active(oid) AS filtered
     FROM pg_class
     WHERE oid = to_regclass('migrations')
       -- Postgres leaves a schema that the role may not use out of its search path.
       OR (to_regclass('migrations') IS NULL AND relname = '${LANDMARK_TABLE}' AND NOT has_schema_privilege(relnamespace, 'USAGE')
         AND relnamespace::regnamespace::text = ANY (regexp_split_to_array(current_setting('search_path'), ', *')))`,
  );
  if (!table) return MIGRATIONS.length;
  if (!table.usable) throw new StartupError(missingGrant(`USAGE ON SCHEMA ${table.schema}`, table.role));
  if (!table.readable) throw new StartupError(missingGrant('SELECT ON migrations', table.role));
  const applied = await dataSource.query<{ name: string }[]>('SELECT name FROM migrations');
  if (table.filtered && applied.length === 0)
    throw new StartupError('row security hides the rows of migrations from this role');
  return MIGRATIONS.filter((migration) => !applied.some(({ name }) => name === migration.name)).length;
}

/** Tables are found along the whole search path, but made in its first schema, where a second set would hide the first. */
async function checkSearchPath(dataSource: DataSource): Promise<void> {
  const [elsewhere] = await dataSource.query<{ found: string; first: string }[]>(
    `SELECT nspname AS found, current_schema() AS first FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
     WHERE pg_class.oid = to_regclass('${LANDMARK_TABLE}') AND nspname <> current_schema()`,
  );
  if (elsewhere)
    throw new StartupError(
      `The tables are in the schema ${elsewhere.found}, but search_path begins with ${elsewhere.first}: put ${elsewhere.found} first for the role that migrates`,
    );
}

async function applyPending(tx: EntityManager, onProgress?: (text: string) => void): Promise<string[]> {
  // For a migration that has rows to go through.
  Object.assign(tx.queryRunner?.data ?? {}, { onProgress });
  await tx.query('SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0');
  await tx.query(`SELECT pg_advisory_xact_lock(hashtext('consentry migrations'))`);
  await tx.query(`SET LOCAL lock_timeout = ${TABLE_WAIT_MS}`);
  const applied = await new MigrationExecutor(tx.dataSource, tx.queryRunner).executePendingMigrations();
  return applied.map(({ name }) => name);
}

async function withDataSource<T>(url: string, work: (dataSource: DataSource) => Promise<T>): Promise<T> {
  const dataSource = await connect({ ...connectionOptions(url), migrations: MIGRATIONS });
  try {
    // No migration can mend this, so it is said before anything about them.
    const [{ server_encoding }] =
      await dataSource.query<[{ server_encoding: string }]>('SHOW server_encoding');
    if (!ENCODING.holds(server_encoding)) throw new StartupError(`DATABASE_URL: ${ENCODING.text}`);
    return await work(dataSource);
  } catch (error) {
    throw error instanceof QueryFailedError
      ? new StartupError(`Migrations cannot be read or applied: ${error.message}`)
      : error;
  } finally {
    await dataSource.destroy();
  }
}
