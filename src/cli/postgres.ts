import type { Settings } from '../platform/config/settings.js';
import { startEmbeddedPostgres } from '../platform/database/embedded/embedded-postgres.js';

/** Runs work against DATABASE_URL, or else against the embedded Postgres, which stops when the work ends. */
export async function withPostgres<T>(settings: Settings, work: (url: string) => Promise<T>): Promise<T> {
  if (settings.DATABASE_URL) return work(settings.DATABASE_URL);
  const embedded = await startEmbeddedPostgres(settings.DATA_DIR);
  // Listed last, it writes only if the operator gave none, and still opens what it wrote before they did.
  settings.KEY_ENCRYPTION_SECRET.push(embedded.keyEncryptionSecret);
  try {
    return await work(embedded.url);
  } finally {
    await embedded.stop();
  }
}
