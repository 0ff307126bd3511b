import { migrate as applyMigrations } from '../platform/database/schema.js';
import { envFileOf, readConfiguration } from './configuration.js';
import { withPostgres } from './postgres.js';

export async function migrate(): Promise<void> {
  const { settings } = await readConfiguration(process.env, envFileOf(process.env));
  const applied = await withPostgres(settings, 'guest', applyMigrations);
  for (const name of applied) console.log(`Applied ${name}`);
  console.log('The database is up to date.');
}
