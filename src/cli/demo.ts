import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SAVER } from '../demo/login.js';
import { STANDING_ORDERS } from '../demo/scenarios.js';
import { ServiceCalls } from '../demo/service-calls.js';
import { SignedCalls } from '../demo/signed-calls.js';
import { answerTo, LOOKED_UP, type Question } from '../demo/stand-in-bank.js';
import { type Delivery, StandInPortal } from '../demo/stand-in-portal.js';
import { StandInServer } from '../demo/stand-in-server.js';
import { freePort } from '../platform/free-port.js';
import { createLogger } from '../platform/logger.js';
import { randomToken } from '../platform/secrets.js';
import { validDto } from '../platform/validation/read-dto.js';
import { ClientDocument } from '../realms/documents/client.document.js';
import { DetailTypeDocument } from '../realms/documents/detail-type.document.js';
import { LookupDocument } from '../realms/documents/lookup.document.js';
import { WebhookDocument } from '../realms/documents/webhook.document.js';
import { readConfiguration } from './configuration.js';
import { runService, stopSignal } from './service.js';

const EXAMPLE_REALM = fileURLToPath(new URL('../../../examples/bank.yaml', import.meta.url));

/** The demo takes no settings from the environment, so it cannot touch a real database. */
export async function demo(): Promise<void> {
  const stopped = stopSignal();
  const port = await freePort();
  const [origin, token] = [`http://127.0.0.1:${port}`, randomToken()];
  const service = new ServiceCalls(`${origin}/v1/realms/bank`, token);
  const portal = new StandInPortal(service);
  const standIn = await StandInServer.start(`${origin}/realms/bank`, service, portal);
  const bank = await SignedCalls.start((question) => answerTo(question as Question));
  const receiver = await SignedCalls.start((delivery) => portal.receive(delivery as Delivery));
  const dataDir = await mkdtemp(join(tmpdir(), 'consentry-demo-'));
  try {
    const configuration = await readConfiguration({
      PORT: String(port),
      ADMIN_TOKENS: token,
      DATA_DIR: dataDir,
      CONFIG_FILE: EXAMPLE_REALM,
      BANK_ISSUER: standIn.issuer,
    });
    for (const realm of configuration.realms ?? []) {
      realm.consent.lookup = validDto(LookupDocument, { ...bank.settings, ...LOOKED_UP });
      realm.webhooks = [validDto(WebhookDocument, { id: 'bank', ...receiver.settings })];
      realm.clients?.push(validDto(ClientDocument, SAVER));
      realm.authorization_details_types.set('standing_orders', validDto(DetailTypeDocument, STANDING_ORDERS));
    }
    await runService(configuration, createLogger('warn', process.stderr), stopped, () => {
      console.log(`The demo is running. Open ${standIn.url} and press Ctrl-C when you are done.`);
    });
  } finally {
    await Promise.all([standIn.stop(), bank.stop(), receiver.stop()]);
    await rm(dataDir, { recursive: true, force: true });
  }
}
