import { readdirSync, readFileSync } from 'node:fs';

/** Every recording. The tests run once for each, so a new folder needs no new test. */
export const FORMATS = readdirSync('test/upgrade')
  .filter((name) => name.startsWith('format-'))
  .map((name) => {
    const path = (file) => `test/upgrade/${name}/${file}`;
    const read = (file) => readFileSync(path(file), 'utf8');
    return {
      name,
      dump: read('dump.sql'),
      configFile: path('realms.yaml'),
      recorded: JSON.parse(read('recording.json')),
      openapi: JSON.parse(read('openapi.json')),
      surface: JSON.parse(read('surface.json')),
    };
  });

/** The recordings that have the realm `bank`, with the connections, lookups and webhooks that came with 0.2.0. */
export const FORMATS_WITH_BANK = FORMATS.filter(({ recorded }) => recorded.bank);
