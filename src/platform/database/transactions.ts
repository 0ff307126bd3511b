import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { LOCK_WAIT_MS, retryingOnLocks } from './locks.js';
import { STATEMENT_LIMIT_MS, type TimedClient } from './timed-client.js';

type Work<T> = (tx: EntityManager) => Promise<T>;

interface Limits {
  statementMs: number;
  /** Zero for as long as the statement may take. */
  lockMs: number;
}

const OF_LOGINS: Limits = { statementMs: STATEMENT_LIMIT_MS, lockMs: LOCK_WAIT_MS };
const OF_ADMINISTRATION: Limits = { statementMs: 600_000, lockMs: 0 };

/** An instance that freezes must not keep its locks. */
const IDLE_LIMIT_MS = 30_000;

const commitCallbacks = new WeakMap<EntityManager, (() => void)[]>();

export function afterCommit(tx: EntityManager, callback: () => void): void {
  commitCallbacks.get(tx)?.push(callback);
}

/** TypeORM's transactions, with time limits. Each resolves only after its commit. */
@Injectable()
export class Transactions {
  constructor(private readonly dataSource: DataSource) {}

  /** For work that a login waits for. If it meets a lock it is rolled back and run again, so it may touch only Postgres. */
  run<T>(work: Work<T>): Promise<T> {
    return retryingOnLocks(() => this.attempt(work));
  }

  /** The same, tried once. It is for a Batcher, which does the retrying. */
  attempt<T>(work: Work<T>): Promise<T> {
    return this.within(OF_LOGINS, work);
  }

  /** For work that no login waits for, and that may have millions of rows to go through. */
  administer<T>(work: Work<T>): Promise<T> {
    return this.within(OF_ADMINISTRATION, work);
  }

  private async within<T>({ statementMs, lockMs }: Limits, work: Work<T>): Promise<T> {
    const runner = this.dataSource.createQueryRunner();
    const client = (await runner.connect()) as TimedClient;
    const callbacks: (() => void)[] = [];
    commitCallbacks.set(runner.manager, callbacks);
    try {
      const result = await runner.manager.transaction(async (tx) => {
        // In place of whatever defaults the server has. Each statement must see what was committed before it.
        await tx.query(`SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
          SET LOCAL statement_timeout = ${statementMs}; SET LOCAL lock_timeout = ${lockMs};
          SET LOCAL idle_in_transaction_session_timeout = ${IDLE_LIMIT_MS}`);
        client.limitMs = statementMs;
        try {
          return await work(tx);
        } finally {
          client.limitMs = STATEMENT_LIMIT_MS;
        }
      });
      for (const callback of callbacks) callback();
      return result;
    } finally {
      await runner.release();
    }
  }
}
