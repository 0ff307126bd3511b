import { spawn } from 'node:child_process';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';

const PATIENCE_MS = 30_000;

const ignore = () => undefined;

/** Marks a running cluster as this process's, and has it stopped should the process be killed. */
export async function takeOwnership(cluster: string, url: string): Promise<() => Promise<void>> {
  const server = await recordedServer(cluster);
  const mark = await takeOwnersLock(url);
  if (!server || !mark) throw new Error('another Consentry is starting on it');
  // The shell's input closes when this process ends, however it ends. A line first means "stand down".
  const watchdog = spawn('sh', ['-c', 'read -r _ || kill -INT "$0"', String(server.pid)], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  // Where there is no shell, the next start stops what was left running.
  watchdog.on('error', ignore);
  watchdog.stdin.on('error', ignore);
  return async () => {
    watchdog.stdin.end('\n');
    await mark.end();
  };
}

/** Waits until no server runs on the cluster, stopping one whose owner is gone. If its owner lives, returns its URL. */
export async function reclaim(
  cluster: string,
  urlFor: (port: number) => string,
): Promise<string | undefined> {
  const deadline = Date.now() + PATIENCE_MS;
  for (let pauseMs = 0; Date.now() < deadline; pauseMs = 100) {
    await sleep(pauseMs);
    const server = await recordedServer(cluster);
    if (!server || !(await isPostgres(server.pid))) {
      await rm(pidFile(cluster), { force: true });
      return undefined;
    }

    // A server that is starting or stopping takes no connection; one that takes our password is ours.
    const lock = await takeOwnersLock(urlFor(server.port)).catch(() => 'no answer' as const);
    if (lock === 'no answer') continue;
    if (!lock) return urlFor(server.port);
    process.kill(server.pid, 'SIGINT');
    await lock.end();
  }
  throw new Error(`the process named in ${pidFile(cluster)} neither answers nor stops`);
}

const pidFile = (cluster: string) => join(cluster, 'postmaster.pid');

async function recordedServer(cluster: string): Promise<{ pid: number; port: number } | undefined> {
  const [pid, , , port] = (await readFile(pidFile(cluster), 'utf8').catch(() => '')).split('\n').map(Number);
  return pid && pid > 0 && port ? { pid, port } : undefined;
}

/** After a crash the recorded id may belong to a zombie, or by now to some other program. */
async function isPostgres(pid: number): Promise<boolean> {
  if (process.platform === 'linux') {
    return /\/postgres\0/.test(await readFile(`/proc/${pid}/cmdline`, 'utf8').catch(() => ''));
  }
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

async function takeOwnersLock(url: string): Promise<pg.Client | undefined> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 3000 }).on('error', ignore);
  await client.connect();
  const { rows } = await client.query<{ taken: boolean }>(
    `SELECT pg_try_advisory_lock(hashtext('consentry owner')) AS taken`,
  );
  if (rows[0]?.taken) return client;
  await client.end();
  return undefined;
}
