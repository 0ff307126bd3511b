import { migrate as applyMigrations } from '../platform/database/schema.js';
import { createLogger } from '../platform/logger.js';
import { envFileOf, readConfiguration } from './configuration.js';
import { MIGRATIONS_WAIT, withPostgres } from './postgres.js';
import { sayingIfSlow } from './waiting.js';

export async function migrate(): Promise<void> {
  const { settings, warnings } = await readConfiguration(process.env, envFileOf(process.env));
  const logger = createLogger('warn', process.stderr);
  for (const warning of warnings) logger.warn(warning);
  const applied = await withPostgres(settings, 'guest', (url) =>
    sayingIfSlow(logger, MIGRATIONS_WAIT, applyMigrations(url, console.log)),
  );
  for (const name of applied) console.log(`Applied ${name}`);
  console.log('The database is up to date.');
}
