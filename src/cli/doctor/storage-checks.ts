import type { INestApplicationContext } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { Resealer } from '../../administration/resealer.js';
import type { OAuthSettings } from '../../oauth/oauth-settings.js';
import { Primary } from '../../platform/database/primary.js';
import { countPending } from '../../platform/database/schema.js';
import { ServerChecks } from '../../platform/database/server-checks.js';
import type { RealmDocument } from '../../realms/documents/realm.document.js';
import { RealmStore } from '../../realms/storage/realm.store.js';
import { migratesOnStart } from '../postgres.js';
import type { Report } from './report.js';

export interface Storage {
  realms: RealmDocument[];
  app: INestApplicationContext;
}

/** Returns what is stored, if the schema is up to date. It migrates nothing. */
export async function checkStorage(
  report: Report,
  settings: OAuthSettings,
  app: INestApplicationContext,
): Promise<Storage | undefined> {
  const [{ version }] = await app
    .get(DataSource)
    .query<[{ version: string }]>(`SELECT current_setting('server_version') AS version`);
  report.ok(`${settings.DATABASE_URL ? 'Postgres' : 'The embedded Postgres'} ${version} answers`);
  const checks = app.get(ServerChecks);
  const ofSettings = await checks.settings();
  for (const { text } of ofSettings) report.fault(text);

  const pending = await countPending(app.get(DataSource));
  if (pending > 0) {
    if (migratesOnStart(settings)) report.note(`${pending} migration(s) will be applied at the next start`);
    else report.fault(`${pending} migration(s) are pending: run "consentry migrate"`);
    return undefined;
  }
  report.ok('The schema is up to date');

  const ofGrants = await checks.grants();
  for (const { text } of ofGrants) report.fault(text);
  if (![...ofSettings, ...ofGrants].some(({ fatal }) => fatal)) {
    await report.attempt(async () => {
      await app.get(Primary).commitOnce();
      report.ok('A write is committed');
    });
  }

  await app.get(Resealer).checkSecret();
  report.ok('KEY_ENCRYPTION_SECRET opens all that is stored');
  return { realms: await listRealms(app.get(RealmStore)), app };
}

async function listRealms(store: RealmStore, after = ''): Promise<RealmDocument[]> {
  const { rows, more } = await store.list(after, 1000);
  const last = rows.at(-1);
  return more && last ? [...rows, ...(await listRealms(store, last.id))] : rows;
}
