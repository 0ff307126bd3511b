import pg from 'pg';
import type { DataSource } from 'typeorm';
import { Problem, unavailable } from '../http/problem.js';
import type { Logger } from '../logger.js';
import { codeOf, messageOf } from '../quote.js';
import { sha256 } from '../secrets.js';
import { connect } from './data-source.js';
import { PLAN_EACH_TIME, PLAN_ONCE_BY_INDEX } from './planning.js';

/** What a store runs its SQL on: the pool, or one transaction. The text is constant; values are bound. */
export interface Sql {
  query<Row extends object>(text: string, values?: unknown[]): Promise<Row[]>;
  afterCommit(callback: () => void): void;
}

/** `slow` is for administration, which no login waits for. `shared` is for many logins at once, so it waits for no lock. */
export type Pace = 'quick' | 'slow' | 'shared';

const TIMEOUT_MS = { quick: 2500, shared: 2500, slow: 60_000 };
const BEGIN = {
  quick: 'BEGIN',
  slow: `BEGIN; SET LOCAL statement_timeout = ${TIMEOUT_MS.slow}; ${PLAN_EACH_TIME}`,
  shared: 'BEGIN; SET LOCAL lock_timeout = 100',
};

/** The server cancels first. The client gives up a little later, on a server that has stopped answering. */
const clientTimeout = (pace: Pace) => TIMEOUT_MS[pace] + 500;

/** A lock that was not to be had, or a deadlock. */
const CONTENTION = /^(55P03|40)/;
/** SQLSTATE classes that say "not now" rather than "wrong": connection, rollback, resources, shutdown. */
const PASSING_FAULT = /^(08|25006|25P03|28|3D|40|53|55|57|58)/;

const poolOf = ({ driver }: DataSource) => (driver as unknown as { master: pg.Pool }).master;

/** Prepared statements and transactions on TypeORM's pool. When Postgres is away, every call is a 503. */
export class Database implements Sql {
  private readonly pool: pg.Pool;
  private readonly statementNames = new Map<string, string>();

  private constructor(
    private readonly main: DataSource,
    private readonly reserve: DataSource,
  ) {
    this.pool = poolOf(main);
  }

  static async open(url: string, poolSize: number, logger: Logger): Promise<Database> {
    const options = {
      keepAlive: true,
      // Past a lull, so that the next login waits for no connection or plan; not until a firewall forgets it.
      idleTimeoutMillis: 120_000,
      statement_timeout: TIMEOUT_MS.quick,
      query_timeout: clientTimeout('quick'),
      // An instance that freezes must not keep its locks.
      idle_in_transaction_session_timeout: 30_000,
      onConnect: (client: pg.ClientBase) => client.query(PLAN_ONCE_BY_INDEX),
    };
    const onIdleError = (error: unknown) =>
      logger.warn({ cause: messageOf(error) }, 'database connection lost');
    const [main, reserve] = await Promise.all(
      [poolSize, 1].map((max) => connect(url, { ...options, max }, onIdleError)),
    );
    return new Database(main as DataSource, reserve as DataSource);
  }

  get connections(): { busy: number; idle: number; waiting: number } {
    const { totalCount, idleCount, waitingCount } = this.pool;
    return { busy: totalCount - idleCount, idle: idleCount, waiting: waitingCount };
  }

  query<Row extends object>(text: string, values?: unknown[]): Promise<Row[]> {
    return this.run(this.pool, text, values);
  }

  /** On a connection of its own, so that a busy pool is not taken for an outage. */
  probe<Row extends object>(text: string): Promise<Row[]> {
    return this.run(poolOf(this.reserve), text, []);
  }

  /** Outside a transaction, a statement has committed by the time it resolves. */
  afterCommit(callback: () => void): void {
    callback();
  }

  /** Resolves only after the commit. */
  async transaction<T>(work: (transaction: Sql) => Promise<T>, pace: Pace = 'quick'): Promise<T> {
    const client = await this.pool.connect().catch(rethrow);
    // A connection that breaks between two statements fails the next one; unheard, it would end the process.
    client.on('error', ignore);
    const callbacks: (() => void)[] = [];
    const sql: Sql = {
      query: (text, values) => this.run(client, text, values, pace),
      afterCommit: (callback) => void callbacks.push(callback),
    };
    let reusable = true;
    try {
      await sql.query(BEGIN[pace]);
      const result = await work(sql);
      await sql.query('COMMIT');
      for (const callback of callbacks) callback();
      return result;
    } catch (error) {
      // Closing the connection rolls back too, and does not wait for a server that hangs.
      reusable =
        !isOutage(error) &&
        (await this.run(client, 'ROLLBACK').then(
          () => true,
          () => false,
        ));
      throw error;
    } finally {
      if (reusable) client.off('error', ignore);
      client.release(!reusable);
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.main.destroy(), this.reserve.destroy()]);
  }

  private async run<Row extends object>(
    on: pg.Pool | pg.PoolClient,
    text: string,
    values?: unknown[],
    pace: Pace = 'quick',
  ) {
    const query = { name: values && this.nameOf(text), text, values, query_timeout: clientTimeout(pace) };
    const { rows } = await on.query<Row>(query).catch(rethrow);
    return rows;
  }

  private nameOf(text: string): string {
    let name = this.statementNames.get(text);
    if (!name) this.statementNames.set(text, (name = sha256(text, 'hex').slice(0, 24)));
    return name;
  }
}

const ignore = () => undefined;

const OUTAGE = 'database_unavailable';
export const isOutage = (error: unknown): boolean => error instanceof Problem && error.code === OUTAGE;

function rethrow(error: unknown): never {
  if (error instanceof pg.DatabaseError && !PASSING_FAULT.test(error.code ?? '')) throw error;
  if (CONTENTION.test(codeOf(error) ?? ''))
    throw unavailable('database_busy', 'The database is busy', messageOf(error));
  throw unavailable(OUTAGE, 'The database is not available', messageOf(error));
}
