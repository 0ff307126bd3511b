import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { AppModule } from '../app.module.js';
import type { Settings } from '../platform/config/settings.js';
import { Database } from '../platform/database/database.js';
import { migrate, requireMigrated } from '../platform/database/schema.js';
import { createHttpAdapter } from '../platform/http/server.js';
import { type Logger, nestLogger } from '../platform/logger.js';
import { messageOf } from '../platform/quote.js';
import { StartupError } from '../platform/startup-error.js';
import type { Configuration } from './configuration.js';
import { withPostgres } from './postgres.js';

/** Starts the service, keeps it up while `use` runs, then drains it and takes it down in reverse order. */
export function withService(
  { settings, realms }: Configuration,
  logger: Logger,
  use: (app: NestFastifyApplication) => Promise<void>,
): Promise<void> {
  return withPostgres(settings, async (url) => {
    if (settings.MIGRATE_ON_START ?? !settings.DATABASE_URL) {
      for (const migration of await migrate(url)) logger.info({ migration }, 'migrated');
    } else {
      await requireMigrated(url);
    }
    const database = await Database.open(url, settings.DATABASE_POOL_SIZE, logger);
    let app: NestFastifyApplication | undefined;
    try {
      app = await NestFactory.create<NestFastifyApplication>(
        AppModule.within({ settings, realms, logger, database }),
        createHttpAdapter(logger),
        // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- Nest declares its options as a class
        { bodyParser: false, abortOnError: false, logger: nestLogger(logger) },
      );
      await listen(await app.init(), settings);
      await use(app);
    } finally {
      await app?.close().catch(() => undefined);
      await database.close();
    }
  });
}

async function listen(app: NestFastifyApplication, { HOST, PORT }: Settings): Promise<void> {
  try {
    await app.listen(PORT, HOST);
  } catch (error) {
    throw new StartupError(`HOST, PORT: cannot listen there: ${messageOf(error)}`);
  }
}

/** Call it before starting: a signal during the start then stops the service cleanly once it is up. */
export function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, resolve);
  });
}
