// The Postgres, the processes and the keys that every measurement shares. Linux only: it reads /proc.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { startEmbeddedPostgres } from '../dist/src/platform/database/embedded/embedded-postgres.js';
import { freePort } from '../dist/src/platform/free-port.js';
import { CLIENT, ISSUER, SERVICE_TOKEN } from './parties.js';

const TICK_MS = 10;
const NPM_START = JSON.parse(readFileSync('package.json', 'utf8')).scripts.start.split(' ').slice(1);

/** User and system time, with that of children that have ended. */
function cpuMsOf(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0) * TICK_MS;
}

const megabytes = (pid, field) =>
  Math.round(
    (Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) /
      1e6,
  );

export async function sql(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(text).finally(() => client.end())).rows;
}

async function startPostgres(folder, sharedBuffers) {
  const first = await startEmbeddedPostgres(folder);
  await sql(first.url, `ALTER SYSTEM SET shared_buffers = ${pg.escapeLiteral(sharedBuffers)}`).finally(
    first.stop,
  );
  return startEmbeddedPostgres(folder);
}

export async function openLab(rounds, sharedBuffers) {
  const folder = mkdtempSync(join(tmpdir(), 'consentry-bench-'));
  const postgres = await startPostgres(folder, sharedBuffers);
  const postmaster = parseInt(readFileSync(join(folder, 'postgres/postmaster.pid'), 'utf8'));
  const [settings] = await sql(
    postgres.url,
    `SELECT current_setting('server_version') AS version, current_setting('shared_buffers') AS buffers,
       current_setting('fsync') || current_setting('synchronous_commit') AS durable`,
  );
  if (settings.durable !== 'onon') throw new Error('fsync and synchronous_commit must be on');
  const servers = new Set();
  let count = 0;

  async function start(args, env, readyPath) {
    const port = await freePort();
    const began = performance.now();
    const log = join(folder, `${port}.log`);
    const output = openSync(log, 'w');
    const child = spawn(process.execPath, args, {
      env: {
        ...env,
        PORT: port,
        NODE_ENV: 'production',
        NODE_OPTIONS: process.env.SERVER_NODE_OPTIONS,
        ENV_FILE: '/dev/null',
      },
      stdio: ['ignore', output, output],
    });
    const url = `http://127.0.0.1:${port}`;
    while (
      !(await fetch(url + readyPath).then(
        ({ ok }) => ok,
        () => false,
      ))
    ) {
      if (child.exitCode !== null) throw new Error(`${args.join(' ')} exited: ${readFileSync(log, 'utf8')}`);
      await sleep(20);
    }
    const server = {
      port,
      url,
      readyMs: Math.round(performance.now() - began),
      cpuMs: () => cpuMsOf(child.pid),
      memory: () => ({ now: megabytes(child.pid, 'VmRSS'), peak: megabytes(child.pid, 'VmHWM') }),
      stop: () => servers.delete(server) && child.kill() && once(child, 'exit'),
    };
    servers.add(server);
    return server;
  }

  const lab = {
    rounds,
    postgres: { version: settings.version, shared_buffers: settings.buffers },

    postgresCpuMs() {
      const workers = readFileSync(`/proc/${postmaster}/task/${postmaster}/children`, 'utf8')
        .trim()
        .split(' ');
      try {
        return [postmaster, ...workers].reduce((sum, pid) => sum + cpuMsOf(pid), 0);
      } catch {
        return lab.postgresCpuMs(); // A worker ended between the two reads.
      }
    },

    async database() {
      const url = new URL(postgres.url);
      await sql(url.href, `CREATE DATABASE bench_${++count}`);
      url.pathname = `bench_${count}`;
      return url.href;
    },

    /** The built service, with its defaults. */
    async consentry(realm, databaseUrl = undefined) {
      const CONFIG_FILE = join(folder, `realm-${++count}.json`);
      if (realm) writeFileSync(CONFIG_FILE, JSON.stringify({ realms: [realm] }));
      const DATABASE_URL = databaseUrl ?? (await lab.database());
      const env = {
        ...(realm && { CONFIG_FILE }),
        DATABASE_URL,
        MIGRATE_ON_START: true,
        KEY_ENCRYPTION_SECRET: SERVICE_TOKEN,
        SERVICE_TOKENS: SERVICE_TOKEN,
      };
      return Object.assign(await start(NPM_START, env, '/health/ready'), {
        databaseUrl: DATABASE_URL,
      });
    },

    peer: (name, env, readyPath) => start([`bench/peers/${name}.js`], env, readyPath),
    oidcProvider: (env) =>
      lab.peer(
        'oidc-provider',
        { ISSUER, CLIENT: JSON.stringify(CLIENT), ...env },
        '/.well-known/openid-configuration',
      ),
    stopServers: () => Promise.all([...servers].map((server) => server.stop())),

    async close() {
      await lab.stopServers();
      await postgres.stop();
      rmSync(folder, { recursive: true });
    },
  };
  return lab;
}
