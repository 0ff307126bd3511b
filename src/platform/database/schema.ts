import { MigrationExecutor, QueryFailedError } from 'typeorm';
import { StartupError } from '../startup-error.js';
import { connect } from './data-source.js';

/** Applies the pending migrations in one transaction and returns their names. Instances take turns. */
export function migrate(url: string): Promise<string[]> {
  return withMigrations(url, async (executor) =>
    (await executor.executePendingMigrations()).map(({ name }) => name),
  );
}

export async function pendingMigrations(url: string): Promise<number> {
  return (await withMigrations(url, (executor) => executor.getPendingMigrations())).length;
}

export async function requireMigrated(url: string): Promise<void> {
  const pending = await pendingMigrations(url);
  if (pending > 0) {
    throw new StartupError(
      `The database has ${pending} pending migration(s): run "consentry migrate", or set MIGRATE_ON_START=true`,
    );
  }
}

async function withMigrations<T>(url: string, work: (executor: MigrationExecutor) => Promise<T>): Promise<T> {
  const dataSource = await connect(url);
  const runner = dataSource.createQueryRunner();
  try {
    // Held until the connection closes.
    await runner.query(`SELECT pg_advisory_lock(hashtext('consentry migrations'))`);
    return await work(new MigrationExecutor(dataSource, runner));
  } catch (error) {
    throw error instanceof QueryFailedError ? new StartupError(`Migration failed: ${error.message}`) : error;
  } finally {
    await runner.release();
    await dataSource.destroy();
  }
}
