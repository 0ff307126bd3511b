import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { RealmStartup } from '../administration/realm-startup.js';
import { AppModule } from '../app.module.js';
import type { Settings } from '../platform/config/settings.js';
import { ServerChecks } from '../platform/database/server-checks.js';
import { Admission } from '../platform/http/admission.js';
import { createHttpAdapter } from '../platform/http/server.js';
import { type Logger, nestLogger } from '../platform/logger.js';
import { messageOf } from '../platform/quote.js';
import { StartupError } from '../platform/startup-error.js';
import type { Configuration } from './configuration.js';
import { prepareSchema, withPostgres } from './postgres.js';
import { sayingIfSlow } from './waiting.js';

/** Longer than any request may take, and shorter than the 30 s after which orchestrators kill. */
const DRAIN_MS = 20_000;

/**
 * Starts the service, calls `onReady`, and keeps it up until `stopped`. Then it drains it and takes it down in reverse
 * order. A stop during the start does not wait for the start, whose transactions Postgres rolls back.
 */
export async function runService(
  configuration: Configuration,
  logger: Logger,
  stopped: Promise<NodeJS.Signals>,
  onReady: (app: NestFastifyApplication) => void,
): Promise<void> {
  // Where memory is plentiful, V8 would let the heap grow to four times what is in use before it collects.
  setFlagsFromString('--heap-growing-percent=50');
  await withPostgres(configuration.settings, 'owner', async (postgresUrl) => {
    const app = await Promise.race([
      createStarted(configuration, postgresUrl, logger),
      stopped.then(() => undefined),
    ]);
    if (app) onReady(app);
    logger.info({ signal: await stopped }, 'stopping');
    if (app) await drain(app, configuration.settings, logger);
  });
}

async function createStarted(
  configuration: Configuration,
  postgresUrl: string,
  logger: Logger,
): Promise<NestFastifyApplication> {
  const { settings } = configuration;
  await prepareSchema(settings, postgresUrl, logger);
  const app = await NestFactory.create<NestFastifyApplication>(
    AppModule.within({ settings, postgresUrl, logger }),
    createHttpAdapter(logger),
    { bodyParser: false, abortOnError: false, logger: nestLogger(logger) },
  );
  await start(app, configuration, logger);
  return app;
}

/** Storing the realms changes what every instance serves, so it comes after all else that could fail. */
export async function start(
  app: NestFastifyApplication,
  { settings, realms }: Configuration,
  logger: Logger,
): Promise<void> {
  try {
    await app.init();
    await checkPostgres(app.get(ServerChecks), logger);
    await listen(app, settings);

    await sayingIfSlow(
      logger,
      'the realms: their keys are being made, or another instance is changing them',
      app.get(RealmStartup).run(realms),
    );
    app.get(Admission).open();
  } catch (error) {
    app.get(Admission).turnAway();
    await app.close();
    throw error;
  }
}

async function checkPostgres(checks: ServerChecks, logger: Logger): Promise<void> {
  const findings = [...(await checks.settings()), ...(await checks.grants())];
  for (const { text, fatal } of findings) if (!fatal) logger.warn(`Postgres: ${text}`);
  const faults = findings.filter(({ fatal }) => fatal).map(({ text }) => `DATABASE_URL: ${text}`);
  if (faults.length > 0) throw new StartupError(...faults);
}

async function drain(app: NestFastifyApplication, settings: Settings, logger: Logger): Promise<void> {
  app.get(Admission).draining = true;
  await sleep(settings.SHUTDOWN_DELAY_SECONDS * 1000);
  setTimeout(() => giveUp(logger), DRAIN_MS).unref();
  await app.close();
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

/** Call it before starting, so that a signal during the start is not missed. */
export function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, resolve);
  });
}
