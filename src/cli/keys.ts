import type { INestApplicationContext } from '@nestjs/common';
import { RealmStartup } from '../administration/realm-startup.js';
import { Resealer } from '../administration/resealer.js';
import { createLogger } from '../platform/logger.js';
import { StartupError } from '../platform/startup-error.js';
import { KeyRotation } from '../realms/own-keys/key-rotation.js';
import type { KeyItem } from '../realms/own-keys/keys.dto.js';
import type { Realm } from '../realms/realm.js';
import { RealmRegistry } from '../realms/realm.registry.js';
import { envFileOf, readConfiguration } from './configuration.js';
import { withModules } from './modules.js';
import type { Options } from './options.js';
import { prepareSchema, withPostgres } from './postgres.js';

const logger = createLogger('warn', process.stderr);

async function withStorage<T>(work: (app: INestApplicationContext) => Promise<T>): Promise<T> {
  const { settings, warnings } = await readConfiguration(process.env, envFileOf(process.env));
  for (const warning of warnings) logger.warn(warning);
  return withPostgres(settings, 'guest', async (postgresUrl) => {
    await prepareSchema(settings, postgresUrl, logger);
    return withModules({ settings, postgresUrl, logger }, work);
  });
}

export function list({ realm }: Options): Promise<void> {
  return forEachRealm(realm, (rotation, each) => rotation.list(each));
}

export function rotate({ realm, compromised, kid }: Options): Promise<void> {
  if (kid && !(compromised && realm)) throw new StartupError('--kid needs --compromised and --realm');
  return forEachRealm(realm, (rotation, each) =>
    compromised ? rotation.replaceCompromised(each, kid) : rotation.rotate(each),
  );
}

export async function reencrypt(): Promise<void> {
  const count = await withStorage((app) => app.get(Resealer).reseal());
  console.log(`Encrypted ${count} value(s) anew. Nothing stored needs any secret but the first.`);
}

/** Works on the realms as they are stored. CONFIG_FILE is applied by `serve` alone. */
async function forEachRealm(
  id: string | undefined,
  work: (rotation: KeyRotation, realm: Realm) => KeyItem[] | Promise<KeyItem[]>,
): Promise<void> {
  await withStorage(async (app) => {
    await app.get(RealmStartup).run(null);
    const registry = app.get(RealmRegistry);
    const realms = id === undefined ? registry.all() : [await registry.current(id)];
    if (realms.length === 0) throw new StartupError('No realm is stored yet; start the service once');
    for (const realm of realms) print(realm, await work(app.get(KeyRotation), realm));
  });
}

function print({ id }: Realm, keys: KeyItem[]): void {
  console.log(`Realm ${id}`);
  for (const { kid, use, alg, status, active_from, expires_at } of keys) {
    const times = [
      status === 'pending' && active_from && `from ${active_from.toISOString()}`,
      expires_at && `until ${expires_at.toISOString()}`,
    ];
    console.log(
      `  ${kid}  ${use}  ${(alg ?? '').padEnd(12)}  ${[status, ...times].filter(Boolean).join(' ')}`,
    );
  }
}
