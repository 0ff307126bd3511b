import type { Settings } from '../platform/config/settings.js';
import { startEmbeddedPostgres } from '../platform/database/embedded/embedded-postgres.js';
import { migrate, requireMigrated } from '../platform/database/schema.js';
import type { Logger } from '../platform/logger.js';
import { sayingIfSlow } from './waiting.js';

/** A `guest` also uses an embedded Postgres that a running service owns, and leaves it running. */
export type Role = 'owner' | 'guest';

export const migratesOnStart = (settings: Settings): boolean =>
  settings.MIGRATE_ON_START ?? !settings.DATABASE_URL;

/** Runs work against DATABASE_URL, or else against the embedded Postgres, which stops when the work ends. */
export async function withPostgres<T>(
  settings: Settings,
  role: Role,
  work: (url: string) => Promise<T>,
): Promise<T> {
  if (settings.DATABASE_URL) return work(settings.DATABASE_URL);
  const embedded = await startEmbeddedPostgres(settings.DATA_DIR, { join: role === 'guest' });
  if (settings.KEY_ENCRYPTION_SECRET.length === 0)
    settings.KEY_ENCRYPTION_SECRET = [embedded.keyEncryptionSecret];
  try {
    return await work(embedded.url);
  } finally {
    await embedded.stop();
  }
}

export const MIGRATIONS_WAIT =
  'the migrations: another instance may be applying them, or a table may be locked';

/** Applies the pending migrations if the settings allow that, and otherwise requires that there are none. */
export async function prepareSchema(settings: Settings, url: string, logger: Logger): Promise<void> {
  const preparing = migratesOnStart(settings)
    ? migrate(url, (progress) => logger.info({ progress }, 'migrating'))
    : requireMigrated(url).then(() => []);
  for (const migration of await sayingIfSlow(logger, MIGRATIONS_WAIT, preparing))
    logger.info({ migration }, 'migrated');
}
