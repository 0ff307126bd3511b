import { setTimeout as sleep } from 'node:timers/promises';
import { type DataSource, type EntityManager, MigrationExecutor, QueryFailedError } from 'typeorm';
import { MIGRATIONS } from '../../../migrations/index.js';
import { StartupError } from '../startup-error.js';
import { connect, connectionOptions } from './connection.js';
import { isContention } from './faults.js';

/** Logins queue behind a migration that is waiting for a table, so it steps back after this long and tries again. */
const TABLE_WAIT_MS = 500;
const ATTEMPTS = 30;

/** Applies the pending migrations in one transaction and returns their names. Instances take turns. */
export function migrate(url: string): Promise<string[]> {
  return withDataSource(url, async (dataSource) => {
    for (let attempt = 1; ; attempt++) {
      try {
        return await dataSource.transaction(applyPending);
      } catch (error) {
        if (!isContention(error) || attempt === ATTEMPTS) throw error;
        await sleep(3 * TABLE_WAIT_MS);
      }
    }
  });
}

export async function pendingMigrations(url: string): Promise<number> {
  return (await withDataSource(url, (dataSource) => new MigrationExecutor(dataSource).getPendingMigrations()))
    .length;
}

export async function requireMigrated(url: string): Promise<void> {
  const pending = await pendingMigrations(url);
  if (pending > 0) {
    throw new StartupError(
      `The database has ${pending} pending migration(s): run "consentry migrate", or set MIGRATE_ON_START=true`,
    );
  }
}

async function applyPending(tx: EntityManager): Promise<string[]> {
  await tx.query(`SELECT pg_advisory_xact_lock(hashtext('consentry migrations'))`);
  await tx.query(`SET LOCAL lock_timeout = ${TABLE_WAIT_MS}`);
  const applied = await new MigrationExecutor(tx.dataSource, tx.queryRunner).executePendingMigrations();
  return applied.map(({ name }) => name);
}

async function withDataSource<T>(url: string, work: (dataSource: DataSource) => Promise<T>): Promise<T> {
  const dataSource = await connect({ ...connectionOptions(url), migrations: MIGRATIONS });
  try {
    return await work(dataSource);
  } catch (error) {
    throw error instanceof QueryFailedError ? new StartupError(`Migration failed: ${error.message}`) : error;
  } finally {
    await dataSource.destroy();
  }
}
