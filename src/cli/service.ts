import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { setTimeout as sleep } from 'node:timers/promises';
import { AppModule } from '../app.module.js';
import type { Settings } from '../platform/config/settings.js';
import { Admission } from '../platform/http/admission.js';
import { createHttpAdapter } from '../platform/http/server.js';
import { type Logger, nestLogger } from '../platform/logger.js';
import { messageOf } from '../platform/quote.js';
import { StartupError } from '../platform/startup-error.js';
import { RealmStartup } from '../realms/realm-startup.js';
import type { Configuration } from './configuration.js';
import { withMigratedPostgres } from './postgres.js';

/** Longer than any request may take, and shorter than the 30 s after which orchestrators kill. */
const DRAIN_MS = 20_000;

/** Starts the service, keeps it up while `use` runs, then drains it and takes it down in reverse order. */
export function withService(
  configuration: Configuration,
  logger: Logger,
  use: (app: NestFastifyApplication) => Promise<void>,
): Promise<void> {
  const { settings } = configuration;
  return withMigratedPostgres(settings, 'owner', logger, async (postgresUrl) => {
    const app = await NestFactory.create<NestFastifyApplication>(
      AppModule.within({ settings, postgresUrl, logger }),
      createHttpAdapter(logger),
      { bodyParser: false, abortOnError: false, logger: nestLogger(logger) },
    );
    try {
      await start(app, configuration);
      await use(app);
      app.get(Admission).draining = true;
      await sleep(settings.SHUTDOWN_DELAY_SECONDS * 1000);
      setTimeout(() => giveUp(logger), DRAIN_MS).unref();
    } finally {
      await app.close();
    }
  });
}

export async function start(app: NestFastifyApplication, { settings, realms }: Configuration): Promise<void> {
  await app.init();
  await app.get(RealmStartup).run(realms);
  await listen(app, settings);
}

async function listen(app: NestFastifyApplication, { HOST, PORT }: Settings): Promise<void> {
  try {
    await app.listen(PORT, HOST);
  } catch (error) {
    throw new StartupError(`HOST, PORT: cannot listen there: ${messageOf(error)}`);
  }
}

function giveUp(logger: Logger): never {
  logger.error(`still not drained after ${DRAIN_MS / 1000} s; exiting`);
  process.exit(1);
}

/** Call it before starting: a signal during the start then stops the service cleanly once it is up. */
export function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, resolve);
  });
}
