import { resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { clock } from '../../support/clock.js';
import { emptyDatabase, sql } from '../../support/database.js';
import { serve } from '../../support/loopback-server.js';
import { startService } from '../../support/service.js';
import { PEERS, replacePeers } from './peers.js';

/**
 * Loads a format's dump into a new database. Returns the variables that the release ran with, pointed at it. The lookup
 * and the webhook receiver answer 503, unless the format is given `peers` with the origins of others.
 */
export async function restore({ dump, configFile, recorded, peers = {} }) {
  const DATABASE_URL = await emptyDatabase();
  const down = await serve((_, response) => response.writeHead(503).end());
  await sql(DATABASE_URL, replacePeers(dump, PEERS, { lookup: down, receiver: down, ...peers }));
  return { ...recorded.environment, CONFIG_FILE: resolve(configFile), DATABASE_URL };
}

/** Today's service on a copy of its own, a second after the dump was made, when all that was in progress is live. */
export async function upgrade(format, env = {}) {
  const variables = await restore(format);
  clock.aheadMs = Date.parse(format.recorded.recorded_at) + 1000 - Date.now();
  const service = await startService(undefined, { ...variables, ...env });
  onTestFinished(() => service.stop());
  return service;
}
