import { text } from 'node:stream/consumers';
import type { RealmWithClients } from '../../administration/realm-with-clients.document.js';
import { ClientDocument } from '../../clients/client.document.js';
import { ClientStore } from '../../clients/storage/client.store.js';
import { PeerKeyProvider } from '../../keys/peer/peer-key.provider.js';
import { Clock } from '../../platform/clock.js';
import { PublicUrl } from '../../platform/http/public-url.js';
import { createLogger } from '../../platform/logger.js';
import { Metrics } from '../../platform/metrics/metrics.js';
import { Fetcher } from '../../platform/outbound/fetcher.js';
import { StartupError } from '../../platform/startup-error.js';
import { agentProfile } from '../agent-profile.js';
import { type Configuration, envFileOf, readConfiguration } from '../configuration.js';
import { withModules } from '../modules.js';
import type { Options } from '../options.js';
import { withPostgres } from '../postgres.js';
import { checkDocuments } from './document-checks.js';
import { Report } from './report.js';
import { checkRequest, readCapture } from './request-check.js';
import { checkServerKeys } from './server-key-checks.js';
import { checkStorage, type Storage } from './storage-checks.js';
import { checkWebhooks } from './webhook-checks.js';

const logger = createLogger('silent');

/** It checks as much as it can: the realms and their servers' keys are examined even when the database is out of reach. */
export async function doctor(options: Options): Promise<void> {
  const configuration = await readConfiguration(process.env, envFileOf(process.env));
  const { settings } = configuration;
  const report = new Report();
  report.heading('Settings');
  report.ok('Every setting and file is valid');
  for (const warning of configuration.warnings) report.note(warning);
  if (!new PublicUrl(settings).secure)
    report.note('PUBLIC_URL is not https, which is fit only for trying things out');
  if (settings.CLIENT_CERT_HEADER)
    report.note(
      `The header ${settings.CLIENT_CERT_HEADER} is believed. The gateway must strip it from what clients send, on every host, or anyone can pass for a client`,
    );

  report.heading('Database');
  const examined = await report.attempt(() =>
    withPostgres(settings, 'guest', (postgresUrl) =>
      withModules({ settings, postgresUrl, logger }, async (app) => {
        const storage = await report.attempt(() => checkStorage(report, settings, app));
        await examineRealms(report, configuration, options, storage);
        return true;
      }),
    ),
  );
  if (!examined) await examineRealms(report, configuration, options);
  if (report.faults > 0) throw new StartupError(`${report.faults} check(s) failed`);
}

async function examineRealms(
  report: Report,
  { settings, realms }: Configuration,
  options: Options,
  storage?: Storage,
): Promise<void> {
  const capture =
    options.request === undefined
      ? undefined
      : readCapture(options.request === '-' ? await text(process.stdin) : options.request);
  const wanted = options.realm ?? capture?.realm;
  // The file comes last, as it would at the next start.
  const byId = new Map(
    [...(storage?.realms ?? []), ...(realms ?? [])].map((document) => [document.id, document]),
  );
  const documents = [...byId.values()].filter(({ id }) => id === (wanted ?? id));
  // A database that could not be read may have realms.
  if (documents.length === 0 && (storage ?? report.faults === 0))
    report.fault(
      wanted
        ? `There is no realm ${wanted}`
        : 'No realm is defined; set AS_ISSUER and AS_JWKS_URI, or CONFIG_FILE',
    );

  const fetcher = new Fetcher(settings, new Metrics());
  const peerKeys = new PeerKeyProvider(fetcher, new Clock(), logger);
  for (const document of documents) {
    const { id, consent } = document;
    report.heading(`Realm ${id}`);
    checkDocuments(
      report,
      settings,
      document,
      await listClients(document, realms?.includes(document) ?? false, storage),
    );
    await report.attempt(() => checkWebhooks(report, document, storage));
    if (consent.jwks_uri ?? consent.jwks ?? consent.shared_secret) {
      await report.attempt(() => checkServerKeys(report, peerKeys, document));
      report.heading(`Ping's remote consent agent for ${id}`);
      report.table(agentProfile(document, new PublicUrl(settings)));
    } else {
      report.note("It has no server's keys under consent, so it takes no consent requests from Ping");
    }
    if (!capture) continue;
    report.heading(`The captured request, in ${id}`);
    if (storage) await report.attempt(() => checkRequest(report, storage.app, document, capture.jwt));
    else report.fault("It cannot be checked without the realm's keys, which are in the database");
  }
  await fetcher.onApplicationShutdown();
}

/** As they would be after the next start, which replaces the stored clients of the file with its present ones. */
async function listClients(
  { id, clients }: RealmWithClients,
  isInFile: boolean,
  storage?: Storage,
): Promise<ClientDocument[]> {
  const stored =
    (await storage?.app.get(ClientStore).findAll({ realm_id: id, ...(isInFile && { source: 'api' }) })) ?? [];
  return [...new Map([...stored, ...(clients ?? [])].map((client) => [client.client_id, client])).values()];
}
