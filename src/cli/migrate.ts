import { migrate as applyMigrations } from '../platform/database/schema.js';
import { createLogger } from '../platform/logger.js';
import { envFileOf, readConfiguration } from './configuration.js';
import { MIGRATIONS_WAIT, withPostgres } from './postgres.js';
import { sayingIfSlow } from './waiting.js';

export async function migrate(): Promise<void> {
  const { settings } = await readConfiguration(process.env, envFileOf(process.env));
  const applied = await withPostgres(settings, 'guest', (url) =>
    sayingIfSlow(createLogger('warn', process.stderr), MIGRATIONS_WAIT, applyMigrations(url)),
  );
  for (const name of applied) console.log(`Applied ${name}`);
  console.log('The database is up to date.');
}
