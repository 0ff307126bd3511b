import pg from 'pg';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { messageOf } from '../quote.js';
import { StartupError } from '../startup-error.js';
import { ConnectionPool } from './connection-pool.js';
import { toProblem } from './faults.js';

/** The token of the URL that is in use: DATABASE_URL, or the embedded Postgres's. */
export const POSTGRES_URL = Symbol('PostgresUrl');

/** Nothing here is a setting of the session or a start-up parameter, so it all works through a pooler. */
export function connectionOptions(url: string, pool: pg.PoolConfig = {}) {
  return {
    type: 'postgres',
    driver: { Pool: ConnectionPool },
    applicationName: 'consentry',
    connectTimeoutMS: 2000,
    installExtensions: false,
    extra: { connectionString: url, keepAlive: true, ...pool },
  } satisfies DataSourceOptions;
}

export async function connect(options: DataSourceOptions): Promise<DataSource> {
  try {
    return await new DataSource(options).initialize();
  } catch (error) {
    const cause = toProblem(error)?.extras.cause ?? messageOf(error);
    const advice = cause.includes('client password must be')
      ? 'it asks for a password; put one in the URL, or set PGPASSWORD'
      : cause;
    throw new StartupError(`DATABASE_URL: cannot connect to Postgres: ${advice}`);
  }
}

export const getPool = ({ driver }: DataSource): ConnectionPool =>
  (driver as unknown as { master: ConnectionPool }).master;

/** A second data source, of one connection, for readiness and for polling. So a busy pool is not taken for an outage. */
export const MONITOR = 'monitor';
