import { describe, expect, it, vi } from 'vitest';
import { freePort } from '../../src/platform/free-port.js';
import { consentry } from '../support/command.js';
import { dump, emptyDatabase, holding } from '../support/database.js';
import { tempFile } from '../support/files.js';
import { keyPair } from '../support/keys.js';
import { ENCRYPTION_SECRET, startService } from '../support/service.js';

const realm = (id, rest = {}) => ({ id, issuer: 'https://as.example.com', ...rest });
const lockNamed = (url, name) => holding(url, 'SELECT pg_advisory_xact_lock(hashtext($1))', [name]);

describe('a start that fails changes nothing for the instances that run', async () => {
  const running = await startService([realm('alpha', { clients: [{ client_id: 'app' }] }), realm('beta')]);
  await running.admin(
    'PUT',
    '/by-rest',
    realm('by-rest', { consent: { response: { signing_alg: 'ES256' } } }),
  );
  const keys = ['sig', 'enc'].map((use) => keyPair('RSA', { use }).privateJwk);

  it.each([
    ['its port is taken', { PORT: new URL(running.url).port }, /EADDRINUSE/],
    [
      'it has no key for a stored realm',
      { KEY_PROVIDER: 'file', KEYS_FILE: tempFile('keys.json', JSON.stringify({ keys })) },
      /realm by-rest needs a key/,
    ],
  ])('when %s', async (_, env, cause) => {
    const before = await dump(running.databaseUrl);
    await expect(running.sibling([realm('alpha')], env)).rejects.toThrow(cause);
    expect(await dump(running.databaseUrl)).toBe(before);
  });
});

it('logs each realm that it retires, once', async () => {
  const first = await startService(['alpha', 'beta', 'gamma'].map((id) => realm(id)));
  const retiredBy = ({ logs }) =>
    logs
      .filter(({ msg }) => /retired/.test(msg))
      .map((line) => `${line.level} ${line.realm}`)
      .sort();
  expect(retiredBy(await first.sibling([realm('alpha')]))).toEqual(['warn beta', 'warn gamma']);
  expect(retiredBy(await first.sibling([realm('alpha')]))).toEqual([]);
});

describe('a start that waits', () => {
  const serve = (DATABASE_URL, PORT = '0') =>
    consentry(['serve'], {
      DATABASE_URL,
      PORT,
      MIGRATE_ON_START: 'true',
      KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
      CONFIG_FILE: tempFile('realms.json', JSON.stringify({ realms: [realm('alpha')] })),
    });

  it.each(['migrations', 'realms'])('for the %s says so, and stops at SIGTERM', async (what) => {
    const url = await emptyDatabase();
    await lockNamed(url, `consentry ${what}`);
    const command = serve(url);
    expect(await command.prints(/still waiting for the (\w+)/)).toBe(what);
    expect([await command.stop('SIGTERM'), command.stderr]).toEqual([0, '']);
    expect(await dump(url)).not.toContain('alpha');
  });

  it('is live but not ready, and answers early requests once it has started', async () => {
    const [url, port] = [await emptyDatabase(), await freePort()];
    const lock = await lockNamed(url, 'consentry realms');
    serve(url, String(port));
    const statusOf = async (path) => (await fetch(`http://127.0.0.1:${port}${path}`)).status;
    expect(await vi.waitFor(() => statusOf('/health/live'), 30_000)).toBe(200);
    const early = statusOf('/realms/alpha/jwks');
    expect(await statusOf('/health/ready')).toBe(503);
    await lock.release();
    expect([await early, await statusOf('/health/ready')]).toEqual([200, 200]);
  });
});
