import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { RULES } from '../../src/oauth/rules/catalogue.js';
import { startEmbeddedPostgres } from '../../src/platform/database/embedded/embedded-postgres.js';

/**
 * One real Postgres for the run: the embedded one, or a disposable server whose superuser `TEST_DATABASE_URL` names.
 * Each test file makes its own database in it.
 */
export default async function setup(project) {
  if (project.isRootProject()) return undefined;
  const folder = await mkdtemp(join(tmpdir(), 'consentry-test-'));
  const url = process.env.TEST_DATABASE_URL;
  const postgres = url ? { url, stop() {} } : await startEmbeddedPostgres(folder);
  const triggeredRules = join(folder, 'triggered-rules');
  await writeFile(triggeredRules, '');
  project.provide('postgresUrl', postgres.url);
  project.provide('triggeredRules', triggeredRules);

  return async () => {
    const triggered = (await readFile(triggeredRules, 'utf8')).split('\n');
    if (!url) await stopWithoutSaving(folder);
    await postgres.stop();
    await rm(folder, { recursive: true });
    if (process.env.REQUIRE_EVERY_RULE) requireEveryRule(triggered);
  };
}

/** An orderly stop would first write out hundreds of databases that are about to be deleted. */
async function stopWithoutSaving(folder) {
  const pidFile = join(folder, 'postgres/postmaster.pid');
  process.kill(parseInt(await readFile(pidFile, 'utf8')), 'SIGQUIT');
}

function requireEveryRule(triggered) {
  const untested = Object.keys(RULES).filter((rule) => !triggered.includes(rule));
  if (untested.length === 0) return;
  console.error(`No test triggers these rules:\n${untested.join('\n')}`);
  process.exitCode = 1;
}
