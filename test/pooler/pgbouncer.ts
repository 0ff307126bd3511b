import { spawn } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, vi } from 'vitest';
import { freePort } from '../../src/platform/free-port.js';
import { sql } from '../support/database.js';

const stops = [];
afterAll(() => stops.forEach((stop) => stop()));

/** A real PgBouncer in front of a database. All its settings are the defaults, but for the mode and how to reach it. */
export async function pgBouncerBefore(databaseUrl, mode) {
  const url = new URL(databaseUrl);
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'consentry-pgbouncer-'));
  chmodSync(folder, 0o755);
  writeFileSync(join(folder, 'users'), `"${url.username}" "${url.password}"`);
  const settings = [
    '[databases]',
    `* = host=${url.hostname} port=${url.port}`,
    '[pgbouncer]',
    `pool_mode = ${mode}`,
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = scram-sha-256',
    `auth_file = ${join(folder, 'users')}`,
  ];
  writeFileSync(join(folder, 'pgbouncer.ini'), settings.join('\n'));

  // It refuses to run as root.
  const user = process.getuid() === 0 ? ['-u', 'nobody'] : [];
  const child = spawn('pgbouncer', ['-q', ...user, join(folder, 'pgbouncer.ini')], {
    stdio: 'inherit',
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
  });
  stops.push(() => (child.kill('SIGKILL'), rmSync(folder, { recursive: true })));
  url.port = String(port);
  await vi.waitFor(() => sql(url.href, 'SELECT 1'), 10_000);
  return url.href;
}
