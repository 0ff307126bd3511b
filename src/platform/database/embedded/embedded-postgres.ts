import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../free-port.js';
import { messageOf } from '../../quote.js';
import { StartupError } from '../../startup-error.js';
import { loadSecrets } from './generated-secrets.js';
import { takeOwnership, reclaim } from './ownership.js';
import { PostgresPrograms } from './programs.js';

export interface EmbeddedPostgres {
  url: string;
  keyEncryptionSecret: string;
  stop(): Promise<void>;
}

interface Options {
  /** Use a server that another process owns, and leave it running. */
  join?: boolean;
  /** By default, any that is free. */
  port?: number;
}

const USER = 'consentry';
const LOG = 'server.log';
const START_ATTEMPTS = 10;

/** The driver reads these variables where a URL is silent. They are meant for some other server. */
const OVERRIDES = {
  PGSSLMODE: 'sslmode=disable',
  PGSSLNEGOTIATION: 'sslnegotiation=postgres',
  // The driver takes an empty value for none.
  PGOPTIONS: 'options=%20',
  PGREPLICATION: 'replication=false',
  PGCLIENT_ENCODING: 'client_encoding=utf8',
};

/** Starts a real Postgres on loopback, with its data and generated secrets in one folder. */
export async function startEmbeddedPostgres(
  dataDir: string,
  options: Options = {},
): Promise<EmbeddedPostgres> {
  const programs = await PostgresPrograms.find();
  try {
    return await start(programs, resolve(dataDir), options);
  } catch (error) {
    throw new StartupError(`DATA_DIR: cannot start the embedded Postgres in ${dataDir}: ${messageOf(error)}`);
  }
}

async function start(
  programs: PostgresPrograms,
  dataDir: string,
  options: Options,
): Promise<EmbeddedPostgres> {
  const cluster = join(dataDir, 'postgres');
  const firstStart = !existsSync(cluster);
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  const secrets = await loadSecrets(dataDir, firstStart);
  const urlFor = (port: number) =>
    `postgres://${USER}:${secrets.database_password}@127.0.0.1:${port}/postgres${overrides()}`;

  if (firstStart) await createCluster(programs, cluster, secrets.database_password);
  const keyEncryptionSecret = secrets.key_encryption_secret;
  const running = await reclaim(cluster, urlFor);
  if (running && options.join) return { url: running, keyEncryptionSecret, stop: () => Promise.resolve() };
  if (running) throw new Error('another Consentry is running on it; to share a database, set DATABASE_URL');

  const url = urlFor(await launch(programs, cluster, options.port));
  const disown = await takeOwnership(cluster, url);
  return {
    url,
    keyEncryptionSecret,
    async stop() {
      // This fails only if the server is already gone.
      await programs.run('pg_ctl', cluster, ['stop', '--mode=fast']).catch(() => undefined);
      await disown();
    },
  };
}

function overrides(): string {
  const needed = Object.entries(OVERRIDES).flatMap(([name, override]) => (process.env[name] ? override : []));
  return needed.length > 0 ? `?${needed.join('&')}` : '';
}

/** The cluster gets its name only when it is whole, so an interrupted first start does no harm. */
async function createCluster(programs: PostgresPrograms, cluster: string, password: string): Promise<void> {
  const draft = await mkdtemp(`${cluster}-new-`);
  const passwordDir = await mkdtemp(join(tmpdir(), 'consentry-'));
  try {
    const passwordFile = join(passwordDir, 'password');
    await writeFile(passwordFile, password);
    await Promise.all([draft, passwordDir, passwordFile].map((path) => programs.own(path)));
    await programs.run('initdb', draft, [
      `--username=${USER}`,
      `--pwfile=${passwordFile}`,
      '--auth=scram-sha-256',
      '--encoding=UTF8',
      '--locale=C',
      '--set=listen_addresses=127.0.0.1',
      '--set=unix_socket_directories=',
      '--set=log_checkpoints=off',
      // The longer forms quote rows.
      '--set=log_error_verbosity=terse',
    ]);
    await rename(draft, cluster);
  } finally {
    await Promise.all([draft, passwordDir].map((path) => rm(path, { recursive: true, force: true })));
  }
}

/** Tries more than once: the port may be taken meanwhile, or a killed server's workers still be leaving. */
async function launch(programs: PostgresPrograms, cluster: string, chosenPort?: number): Promise<number> {
  const log = join(cluster, LOG);
  for (let attempt = 1; ; attempt++) {
    const port = chosenPort ?? (await freePort());
    await rename(log, `${log}.previous`).catch(() => undefined);
    try {
      await programs.run('pg_ctl', cluster, ['start', `--log=${LOG}`, `--options=-p ${port}`]);
      return port;
    } catch (cause) {
      if (attempt === START_ATTEMPTS) {
        throw new Error((await readFile(log, 'utf8').catch(() => messageOf(cause))).trim(), { cause });
      }
      await sleep(200);
    }
  }
}
