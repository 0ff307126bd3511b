import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ClientDocument } from '../clients/client.document.js';
import { LOOKED_UP } from '../demo/bank-lookup.js';
import { SAVER } from '../demo/login.js';
import { STANDING_ORDERS } from '../demo/scenarios.js';
import { BANK_SECRET } from '../demo/stand-in-bank.js';
import { createStandInServer, ISSUER_PATH } from '../demo/stand-in-server.js';
import { freePort } from '../platform/free-port.js';
import { createLogger } from '../platform/logger.js';
import { randomToken } from '../platform/secrets.js';
import { validDto } from '../platform/validation/read-dto.js';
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
  const token = randomToken();
  const standIn = createStandInServer(`http://127.0.0.1:${port}`, token);
  const url = await standIn.listen({ host: '127.0.0.1', port: 0 });
  const atBank = (path: string) => ({ url: `${url}/bank/${path}`, secret: BANK_SECRET });
  const dataDir = await mkdtemp(join(tmpdir(), 'consentry-demo-'));
  try {
    const configuration = await readConfiguration({
      PORT: String(port),
      ADMIN_TOKENS: token,
      DATA_DIR: dataDir,
      CONFIG_FILE: EXAMPLE_REALM,
      BANK_ISSUER: url + ISSUER_PATH,
    });
    for (const realm of configuration.realms ?? []) {
      realm.consent.lookup = validDto(LookupDocument, { ...atBank('lookup'), ...LOOKED_UP });
      realm.webhooks = [validDto(WebhookDocument, { id: 'bank', ...atBank('webhooks') })];
      realm.clients?.push(validDto(ClientDocument, SAVER));
      realm.authorization_details_types.set('standing_orders', validDto(DetailTypeDocument, STANDING_ORDERS));
    }
    await runService(configuration, createLogger('warn', process.stderr), stopped, () => {
      console.log(`The demo is running. Open ${url} and press Ctrl-C when you are done.`);
    });
  } finally {
    await standIn.close();
    await rm(dataDir, { recursive: true, force: true });
  }
}
