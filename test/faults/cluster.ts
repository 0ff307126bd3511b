import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { startEmbeddedPostgres } from '../../src/platform/database/embedded/embedded-postgres.js';
import { freePort } from '../../src/platform/free-port.js';
import { consentry } from '../support/command.js';
import { tempFile, tempFolder } from '../support/files.js';
import { clientOf, ENCRYPTION_SECRET, SERVICE_TOKEN } from '../support/service.js';

/** Two built instances on a Postgres of their own, each of which can be killed and comes back on its port. */
export async function startCluster(realm) {
  const dataDir = tempFolder();
  const port = await freePort();
  let postgres = await startEmbeddedPostgres(dataDir, { port });
  const ports = [await freePort(), await freePort()];
  const env = {
    DATABASE_URL: postgres.url,
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
    SERVICE_TOKENS: SERVICE_TOKEN,
    MIGRATE_ON_START: 'true',
    CONFIG_FILE: tempFile('realms.json', JSON.stringify({ realms: [realm] })),
  };
  const instances = ports.map((each) => clientOf(`http://127.0.0.1:${each}`));
  const isReady = (index) =>
    fetch(`${instances[index].url}/health/ready`).then(
      ({ ok }) => ok,
      () => false,
    );
  const commands = [];

  async function start(index) {
    commands[index] = consentry(['serve'], { ...env, PORT: String(ports[index]) });
    await commands[index].ready();
  }
  await Promise.all([start(0), start(1)]);

  return {
    instances,
    databaseUrl: postgres.url,

    async killInstance(index) {
      await commands[index].stop('SIGKILL');
      await start(index);
    },

    /** The server and every one of its workers. The instances are not restarted. */
    async killPostgres() {
      const pidFile = join(dataDir, 'postgres/postmaster.pid');
      const pid = parseInt(readFileSync(pidFile, 'utf8'));
      process.kill(pid, 'SIGSTOP');
      const workers = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ').map(Number);
      for (const each of [...workers, pid]) process.kill(each, 'SIGKILL');
      rmSync(pidFile);
      await postgres.stop();
      postgres = await startEmbeddedPostgres(dataDir, { port });
      await vi.waitUntil(async () => (await isReady(0)) && isReady(1), 60_000);
    },

    async stop() {
      await Promise.all(commands.map((command) => command.stop()));
      await postgres.stop();
    },
  };
}
