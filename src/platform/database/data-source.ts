import type { PoolConfig } from 'pg';
import { DataSource } from 'typeorm';
import { MIGRATIONS } from '../../../migrations/index.js';
import { messageOf } from '../quote.js';
import { StartupError } from '../startup-error.js';

const CONNECT_TIMEOUT_MS = 2000;

export async function connect(
  url: string,
  pool: PoolConfig = {},
  onIdleError: (error: unknown) => void = () => undefined,
): Promise<DataSource> {
  const dataSource = new DataSource({
    type: 'postgres',
    applicationName: 'consentry',
    connectTimeoutMS: CONNECT_TIMEOUT_MS,
    installExtensions: false,
    migrations: MIGRATIONS,
    poolErrorHandler: onIdleError,
    extra: { connectionString: url, ...pool },
  });
  try {
    return await dataSource.initialize();
  } catch (error) {
    throw new StartupError(`DATABASE_URL: cannot connect to Postgres: ${messageOf(error)}`);
  }
}
