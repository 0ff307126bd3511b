import type { Clock } from '../../platform/clock.js';
import type { Settings } from '../../platform/config/settings.js';
import type { Database } from '../../platform/database/database.js';
import type { SecretBox } from '../secret-box.js';
import { DatabaseKeyProvider } from './database-key.provider.js';
import { FileKeyProvider } from './file-key.provider.js';
import type { OwnKeyProvider } from './own-key.provider.js';

/** The provider that the settings choose. */
export async function ownKeys(
  { KEYS_FILE }: Settings,
  database: Database,
  box: SecretBox,
  clock: Clock,
): Promise<OwnKeyProvider> {
  return KEYS_FILE ? FileKeyProvider.read(KEYS_FILE, clock) : new DatabaseKeyProvider(database, box, clock);
}
