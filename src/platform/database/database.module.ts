import { type DynamicModule, Module } from '@nestjs/common';
import { TypeOrmModule, type TypeOrmModuleOptions } from '@nestjs/typeorm';
import type { DataSourceOptions } from 'typeorm';
import { Settings } from '../config/settings.js';
import { type Logger, LOGGER } from '../logger.js';
import { messageOf } from '../quote.js';
import { connect, connectionOptions, MONITOR, POSTGRES_URL } from './connection.js';
import { HeartbeatRow } from './heartbeat.entity.js';
import { Primary } from './primary.js';
import { ServerChecks } from './server-checks.js';
import { TimedClient } from './timed-client.js';
import { Transactions } from './transactions.js';

function dataSource(name?: string): DynamicModule {
  return TypeOrmModule.forRootAsync({
    name,
    inject: [POSTGRES_URL, Settings, LOGGER],
    useFactory: (url: string, settings: Settings, logger: Logger): TypeOrmModuleOptions => ({
      ...connectionOptions(url, {
        Client: TimedClient,
        max: name === MONITOR ? 1 : settings.DATABASE_POOL_SIZE,
        // Past a lull, so that the next request waits for no connection; not until a firewall forgets it.
        idleTimeoutMillis: 120_000,
        // A start that fails must not be kept alive by its idle connections.
        allowExitOnIdle: true,
      }),
      autoLoadEntities: true,
      toRetry: () => false,
      poolErrorHandler: (error) => logger.warn({ cause: messageOf(error) }, 'database connection lost'),
    }),
    dataSourceFactory: (options) => connect(options as DataSourceOptions),
  });
}

@Module({
  imports: [
    dataSource(),
    dataSource(MONITOR),
    TypeOrmModule.forFeature([HeartbeatRow]),
    TypeOrmModule.forFeature([HeartbeatRow], MONITOR),
  ],
  providers: [Transactions, Primary, ServerChecks],
  exports: [Transactions, Primary],
})
export class DatabaseModule {}
