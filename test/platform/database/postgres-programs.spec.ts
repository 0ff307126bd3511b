import { chmodSync, cpSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { startEmbeddedPostgres } from '../../../src/platform/database/embedded/embedded-postgres.js';
import { findPrograms } from '../../../src/platform/database/embedded/installations.js';
import { sql } from '../../support/database.js';
import { tempFolder } from '../../support/files.js';

afterEach(() => void vi.unstubAllEnvs());

const usePath = (...folders) => vi.stubEnv('PATH', [...folders, '/usr/bin', '/bin'].join(':'));

function publicFolder() {
  const folder = tempFolder();
  chmodSync(folder, 0o755);
  return folder;
}

async function once(dataDir, statement) {
  const server = await startEmbeddedPostgres(dataDir);
  return sql(server.url, statement).finally(server.stop);
}

it('runs a Postgres 17 that is on the PATH, on data that another build wrote', async () => {
  const [dataDir, home] = [tempFolder(), publicFolder()];
  const onPath = await findPrograms();
  usePath();
  await once(dataDir, `CREATE TABLE kept AS SELECT 'written before' AS text`);

  // A machine that has none gets a copy of the package's.
  const hasOwn = onPath !== (await findPrograms());
  if (!hasOwn) cpSync(dirname(onPath), home, { recursive: true, verbatimSymlinks: true });
  const installed = hasOwn ? onPath : join(home, 'bin');
  usePath(installed);
  expect(await once(dataDir, `SELECT text, setting FROM kept, pg_config WHERE name = 'BINDIR'`)).toEqual([
    { text: 'written before', setting: installed },
  ]);
});

it.each([
  ['another major version', '16.9', ['postgres', 'initdb', 'pg_ctl'], false],
  ['an incomplete installation', '17.2', ['postgres'], false],
  ['any whole release of 17', '17.2 (Debian 17.2-1)', ['postgres', 'initdb', 'pg_ctl'], true],
])('judges %s by its programs', async (_, version, programs, isTaken) => {
  const folder = publicFolder();
  for (const program of programs)
    writeFileSync(join(folder, program), `#!/bin/sh\necho '${program} (PostgreSQL) ${version}'`, {
      mode: 0o755,
    });
  usePath(folder);
  expect((await findPrograms()) === folder).toBe(isTaken);
});
