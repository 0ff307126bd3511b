import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject } from 'vitest';
import { runNode } from '../../support/command.js';
import { sql } from '../../support/database.js';
import { tempFolder } from '../../support/files.js';
import { clientOf } from '../../support/service.js';
import { freePort } from '../support/free-port.js';

export const inRelease = (path) => join(inject('release'), path);
export const readRelease = (path) => readFileSync(inRelease(path), 'utf8');

export function save(name, content) {
  mkdirSync(inject('folder'), { recursive: true });
  const text = typeof content === 'string' ? content : `${JSON.stringify(content, null, 2)}\n`;
  writeFileSync(join(inject('folder'), name), text);
}

const launch = (args, env) =>
  runNode(
    [inRelease('dist/src/main.js'), ...args],
    { DATABASE_URL: inject('databaseUrl'), ...env },
    tempFolder(),
  );

/** Runs one of the release's commands to its end, and returns what it printed. */
export async function run(args, env = {}) {
  const command = launch(args, env);
  expect(await command.exited, command.stdout + command.stderr).toBe(0);
  return command.stdout;
}

export async function serve(env) {
  const PORT = await freePort();
  const command = launch(['serve'], { ...env, PORT });
  await command.ready();
  return { ...clientOf(`http://127.0.0.1:${PORT}`, [], { isEarlierRelease: true }), stop: command.stop };
}

export const query = (text) => sql(inject('databaseUrl'), text);

/** The database as SQL that any driver can send: no psql commands, and no setting that an older Postgres lacks. */
export function dump() {
  const flags = ['--column-inserts', '--no-owner', '--no-privileges', '--encoding=UTF8'];
  return execFileSync('pg_dump', [...flags, inject('databaseUrl')], { encoding: 'utf8' })
    .replace(/^(--( .*)?|\\(un)?restrict .*|SET transaction_timeout .*)\n/gm, '')
    .replace(/\n{3,}/g, '\n\n')
    .trim()
    .concat('\n');
}

/** The body of an answer that must have gone well, so that no refusal is recorded by mistake. */
export async function ok(answer) {
  const { status, json, text } = await answer;
  expect(status < 300 && json?.allowed !== false, text).toBe(true);
  return json;
}
