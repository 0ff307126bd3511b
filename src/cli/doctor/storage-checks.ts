import type { OwnKeyProvider } from '../../keys/own/own-key.provider.js';
import { ownKeys } from '../../keys/own/own-keys.js';
import { SecretBox } from '../../keys/secret-box.js';
import { Clock } from '../../platform/clock.js';
import type { Settings } from '../../platform/config/settings.js';
import type { Database } from '../../platform/database/database.js';
import { pendingMigrations } from '../../platform/database/schema.js';
import { DocumentCodec } from '../../realms/document-codec.js';
import type { RealmDocument } from '../../realms/documents/realm.document.js';
import { RealmStore } from '../../realms/realm.store.js';
import { Resealer } from '../../realms/resealer.js';
import { migratesOnStart } from '../postgres.js';
import type { Report } from './report.js';

export interface Storage {
  realms: RealmDocument[];
  ownKeys: OwnKeyProvider;
}

const MOST_REALMS = 10_000;

/** Returns what is stored, if the schema is up to date. It migrates nothing. */
export async function checkStorage(
  report: Report,
  settings: Settings,
  url: string,
  database: Database,
): Promise<Storage | undefined> {
  const [server] = await database.query<Record<'version' | 'fsync' | 'commit', string>>(
    `SELECT current_setting('server_version') AS version, current_setting('fsync') AS fsync, current_setting('synchronous_commit') AS commit`,
  );
  report.ok(
    `${settings.DATABASE_URL ? 'Postgres' : 'The embedded Postgres'} ${server?.version ?? ''} answers`,
  );
  if (server?.fsync === 'off' || server?.commit === 'off')
    report.fault('fsync or synchronous_commit is off, so a crash can lose decisions that were acknowledged');

  const pending = await pendingMigrations(url);
  if (pending > 0) {
    if (migratesOnStart(settings)) report.note(`${pending} migration(s) will be applied at the next start`);
    else report.fault(`${pending} migration(s) are pending: run "consentry migrate"`);
    return undefined;
  }
  report.ok('The schema is up to date');

  const box = new SecretBox(settings);
  await new Resealer(database, box).checkSecret();
  report.ok('KEY_ENCRYPTION_SECRET opens all that is stored');
  const realms = await new RealmStore(database, new DocumentCodec(box)).realms('', MOST_REALMS);
  return { realms, ownKeys: await ownKeys(settings, database, box, new Clock()) };
}
