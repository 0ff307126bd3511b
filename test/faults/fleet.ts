import { vi } from 'vitest';
import { freePort } from '../../src/platform/free-port.js';
import { consentry } from '../support/command.js';
import { tempFile } from '../support/files.js';
import { ADMIN_TOKEN, clientOf, ENCRYPTION_SECRET, SERVICE_TOKEN } from '../support/service.js';

/** Two built instances, each of which can be killed and comes back on its port. */
export async function startFleet(realm, DATABASE_URL) {
  const ports = [await freePort(), await freePort()];
  const env = {
    DATABASE_URL,
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
    SERVICE_TOKENS: SERVICE_TOKEN,
    ADMIN_TOKENS: ADMIN_TOKEN,
    MIGRATE_ON_START: 'true',
    CONFIG_FILE: tempFile('realms.json', JSON.stringify({ realms: [realm] })),
  };
  const instances = ports.map((port) => clientOf(`http://127.0.0.1:${port}`));
  const commands = [];

  async function start(index) {
    commands[index] = consentry(['serve'], { ...env, PORT: String(ports[index]) });
    await commands[index].ready();
  }
  await Promise.all([start(0), start(1)]);

  async function allAnswer(status) {
    const answers = await Promise.all(instances.map(({ url }) => fetch(`${url}/health/ready`)));
    return answers.every((answer) => answer.status === status);
  }

  return {
    instances,
    /** Waits until every instance's readiness has this status. */
    readinessBecomes: (status) => vi.waitUntil(() => allAnswer(status), { timeout: 60_000, interval: 100 }),
    async kill(index) {
      await commands[index].stop('SIGKILL');
      await start(index);
    },
    stop: () => Promise.all(commands.map((command) => command.stop())),
  };
}
