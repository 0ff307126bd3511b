import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { STANDING_ORDERS } from '../demo/scenarios.js';
import { StandInBank } from '../demo/stand-in-bank.js';
import { StandInServer } from '../demo/stand-in-server.js';
import { freePort } from '../platform/free-port.js';
import { createLogger } from '../platform/logger.js';
import { validDto } from '../platform/validation/read-dto.js';
import { DetailTypeDocument } from '../realms/documents/detail-type.document.js';
import { LookupDocument } from '../realms/documents/lookup.document.js';
import { readConfiguration } from './configuration.js';
import { runService, stopSignal } from './service.js';

const EXAMPLE_REALM = fileURLToPath(new URL('../../../examples/bank.yaml', import.meta.url));

/** The demo takes no settings from the environment, so it cannot touch a real database. */
export async function demo(): Promise<void> {
  const stopped = stopSignal();
  const port = await freePort();
  const standIn = await StandInServer.start(`http://127.0.0.1:${port}/realms/bank`);
  const bank = await StandInBank.start();
  const dataDir = await mkdtemp(join(tmpdir(), 'consentry-demo-'));
  try {
    const configuration = await readConfiguration({
      PORT: String(port),
      DATA_DIR: dataDir,
      CONFIG_FILE: EXAMPLE_REALM,
      BANK_ISSUER: standIn.issuer,
    });
    for (const realm of configuration.realms ?? []) {
      realm.consent.lookup = validDto(LookupDocument, bank.settings);
      realm.authorization_details_types.set('standing_orders', validDto(DetailTypeDocument, STANDING_ORDERS));
    }
    await runService(configuration, createLogger('warn', process.stderr), stopped, () => {
      console.log(`The demo is running. Open ${standIn.url} and press Ctrl-C when you are done.`);
    });
  } finally {
    await Promise.all([standIn.stop(), bank.stop()]);
    await rm(dataDir, { recursive: true, force: true });
  }
}
