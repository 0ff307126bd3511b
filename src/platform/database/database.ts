import pg from 'pg';
import type { DataSource } from 'typeorm';
import { unavailable } from '../http/problem.js';
import type { Logger } from '../logger.js';
import { messageOf } from '../quote.js';
import { sha256 } from '../secrets.js';
import { connect } from './data-source.js';

/** What a store runs its SQL on: the pool, or one transaction. The text is constant; values are bound. */
export interface Sql {
  query<Row extends object>(text: string, values?: unknown[]): Promise<Row[]>;
}

const QUERY_TIMEOUT_MS = 5000;

/** SQLSTATE classes that say "not now" rather than "wrong": connection, rollback, resources, shutdown. */
const PASSING_FAULT = /^(08|25006|25P03|28|3D|40|53|55|57|58)/;

/** Prepared statements and transactions on TypeORM's pool. When Postgres is away, every call is a 503. */
export class Database implements Sql {
  private readonly pool: pg.Pool;
  private readonly statementNames = new Map<string, string>();

  private constructor(private readonly dataSource: DataSource) {
    this.pool = (dataSource.driver as unknown as { master: pg.Pool }).master;
  }

  static async open(url: string, poolSize: number, logger: Logger): Promise<Database> {
    const pool = {
      max: poolSize,
      keepAlive: true,
      statement_timeout: QUERY_TIMEOUT_MS,
      // The two below cover a server, and an instance, that has stopped answering altogether.
      query_timeout: QUERY_TIMEOUT_MS + 500,
      idle_in_transaction_session_timeout: 6 * QUERY_TIMEOUT_MS,
    };
    const onIdleError = (error: unknown) =>
      logger.warn({ cause: messageOf(error) }, 'database connection lost');
    return new Database(await connect(url, pool, onIdleError));
  }

  query<Row extends object>(text: string, values?: unknown[]): Promise<Row[]> {
    return this.run(this.pool, text, values);
  }

  /** Resolves only after the commit. */
  async transaction<T>(work: (transaction: Sql) => Promise<T>): Promise<T> {
    const client = await this.pool.connect().catch(rethrow);
    // A connection that breaks between two statements fails the next one; unheard, it would end the process.
    client.on('error', ignore);
    let committed = false;
    try {
      await this.run(client, 'BEGIN');
      const result = await work({ query: (text, values) => this.run(client, text, values) });
      await this.run(client, 'COMMIT');
      committed = true;
      return result;
    } finally {
      // Closing the connection rolls back, and unlike ROLLBACK it does not wait for a server that hangs.
      if (committed) client.off('error', ignore);
      client.release(!committed);
    }
  }

  async close(): Promise<void> {
    await this.dataSource.destroy();
  }

  private async run<Row extends object>(on: pg.Pool | pg.PoolClient, text: string, values?: unknown[]) {
    const name = values && this.nameOf(text);
    const { rows } = await on.query<Row>({ name, text, values }).catch(rethrow);
    return rows;
  }

  private nameOf(text: string): string {
    let name = this.statementNames.get(text);
    if (!name) this.statementNames.set(text, (name = sha256(text).toString('hex', 0, 12)));
    return name;
  }
}

const ignore = () => undefined;

function rethrow(error: unknown): never {
  if (error instanceof pg.DatabaseError && !PASSING_FAULT.test(error.code ?? '')) throw error;
  throw unavailable('database_unavailable', 'The database is not available', messageOf(error));
}
