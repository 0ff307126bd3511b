import pg from 'pg';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { messageOf } from '../quote.js';
import { StartupError } from '../startup-error.js';
import { outage, problemOf } from './faults.js';

/** The token of the URL that is in use: DATABASE_URL, or the embedded Postgres's. */
export const POSTGRES_URL = Symbol('PostgresUrl');

type Connected = (error: Error | undefined, client: pg.PoolClient | undefined, release: () => void) => void;

/** TypeORM marks the errors of statements as its own, but not those of connecting. This marks them as an outage. */
class Pool extends pg.Pool {
  // @ts-expect-error -- TypeORM always passes a callback, so the form that returns a promise is left out
  override connect(callback: Connected): void {
    super.connect((error, client, release) => callback(error && outage(error), client, release));
  }
}

/** Nothing here is a setting of the session or a start-up parameter, so it all works through a pooler. */
export function connectionOptions(url: string, pool: pg.PoolConfig = {}) {
  return {
    type: 'postgres',
    driver: { Pool },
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
    throw new StartupError(
      `DATABASE_URL: cannot connect to Postgres: ${problemOf(error)?.extras.cause ?? messageOf(error)}`,
    );
  }
}

export const poolOf = ({ driver }: DataSource): pg.Pool => (driver as unknown as { master: pg.Pool }).master;
