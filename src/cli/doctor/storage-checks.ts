import type { INestApplicationContext } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { Settings } from '../../platform/config/settings.js';
import { pendingMigrations } from '../../platform/database/schema.js';
import type { RealmDocument } from '../../realms/documents/realm.document.js';
import { RealmStore } from '../../realms/storage/realm.store.js';
import { Resealer } from '../../realms/storage/resealer.js';
import { migratesOnStart } from '../postgres.js';
import type { Report } from './report.js';

export interface Storage {
  realms: RealmDocument[];
  app: INestApplicationContext;
}

const MOST_REALMS = 10_000;

/** Returns what is stored, if the schema is up to date. It migrates nothing. */
export async function checkStorage(
  report: Report,
  settings: Settings,
  url: string,
  app: INestApplicationContext,
): Promise<Storage | undefined> {
  const [server] = await app
    .get(DataSource)
    .query<Record<'version' | 'fsync' | 'commit', string>[]>(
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

  await app.get(Resealer).checkSecret();
  report.ok('KEY_ENCRYPTION_SECRET opens all that is stored');
  return { realms: await app.get(RealmStore).list('', MOST_REALMS), app };
}
