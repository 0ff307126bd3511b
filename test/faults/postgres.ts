import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { startEmbeddedPostgres } from '../../src/platform/database/embedded/embedded-postgres.js';
import { freePort } from '../../src/platform/free-port.js';
import { sql } from '../support/database.js';
import { tempFolder } from '../support/files.js';

/** A Postgres of a test's own, which keeps its port when it is stopped, killed or copied from. */
export class Postgres {
  dataDir = tempFolder();
  port;
  server;

  get url() {
    return this.server.url;
  }

  async start() {
    this.port ??= await freePort();
    this.server = await startEmbeddedPostgres(this.dataDir, { port: this.port });
    return this;
  }

  stop() {
    return this.server.stop();
  }

  /** Kills the server and every one of its workers, then starts it again. */
  async crash() {
    const pidFile = join(this.dataDir, 'postgres/postmaster.pid');
    const pid = parseInt(readFileSync(pidFile, 'utf8'));
    process.kill(pid, 'SIGSTOP');
    const workers = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ').map(Number);
    for (const each of [...workers, pid]) process.kill(each, 'SIGKILL');
    rmSync(pidFile);
    await this.stop();
    await this.start();
  }

  /** A streaming replica, made from a copy of the stopped server. */
  async startReplica() {
    const replica = new Postgres();
    await this.stop();
    execFileSync('cp', ['-a', `${this.dataDir}/.`, replica.dataDir]);
    await this.start();
    writeFileSync(join(replica.dataDir, 'postgres/standby.signal'), '');
    appendFileSync(join(replica.dataDir, 'postgres/postgresql.conf'), `primary_conninfo = '${this.url}'\n`);
    return replica.start();
  }

  async set(name, value) {
    await sql(this.url, `ALTER SYSTEM SET ${name} = '${value}'`);
    await sql(this.url, 'SELECT pg_reload_conf()');
  }

  /** Ends writes here, waits until the replica has them all, and promotes it. This server stays up. */
  async handOverTo(replica) {
    await this.set('default_transaction_read_only', 'on');
    const [{ since }] = await sql(this.url, `SELECT (now() + interval '0.1 s')::text AS since`);
    const isQuiet = `SELECT now() > $1 AND NOT EXISTS (SELECT FROM pg_stat_activity WHERE xact_start < $1) AS holds`;
    const isCaughtUp = 'SELECT replay_lsn >= pg_current_wal_flush_lsn() AS holds FROM pg_stat_replication';
    await vi.waitUntil(async () => (await sql(this.url, isQuiet, [since]))[0].holds, 30_000);
    await vi.waitUntil(async () => (await sql(this.url, isCaughtUp))[0]?.holds, 30_000);
    await sql(replica.url, 'SELECT pg_promote()');
  }
}
