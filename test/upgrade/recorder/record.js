// Records what a release stores and what it offers, for the tests in test/upgrade. It needs a pg_dump on PATH that
// can read the database. Use the oldest Postgres that the dump must load on.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { startVitest } from 'vitest/node';

const [release, folder, databaseUrl] = process.argv.slice(2);
if (!databaseUrl) {
  console.error(
    'Usage: node test/upgrade/recorder/record.js <built release> <new folder> <empty database URL>',
  );
  process.exit(2);
}
if (existsSync(folder)) {
  console.error(`${folder} exists. A recording is never made again: a new format gets a new folder.`);
  process.exit(1);
}

// The recorders drive the release with the helpers in test/support, which run only under Vitest.
await startVitest('test', [], {
  config: false,
  watch: false,
  include: ['test/upgrade/recorder/*.record.ts'],
  testTimeout: 120_000,
  provide: { release: resolve(release), folder: resolve(folder), databaseUrl },
});
