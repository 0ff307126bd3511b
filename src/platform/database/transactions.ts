import { Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource, type EntityManager } from 'typeorm';
import { Serial } from '../serial.js';
import { isContention } from './faults.js';
import { OF_A_REQUEST, type Patience, retryOnLocks } from './locks.js';
import { STATEMENT_LIMIT_MS, type TimedClient } from './timed-client.js';

type Work<T> = (tx: EntityManager) => Promise<T>;

interface Limits extends Patience {
  statementMs: number;
}

const OF_REQUESTS: Limits = { ...OF_A_REQUEST, statementMs: STATEMENT_LIMIT_MS };
/** It outwaits any request, but soon lets go of the rows that it has locked on the way, since requests may need them. */
const OF_ADMINISTRATION: Limits = { lockMs: 250, retryMs: 10_000, statementMs: 600_000 };

/** After meeting a lock the whole queue rests, or the next in it would at once lock the same rows again. */
const QUEUE_REST_MS = 750;

/** An instance that freezes must not keep its locks. */
const IDLE_LIMIT_MS = 30_000;

const commitCallbacks = new WeakMap<EntityManager, (() => void)[]>();

export function afterCommit(tx: EntityManager, callback: () => void): void {
  commitCallbacks.get(tx)?.push(callback);
}

/** For an administrative transaction: waits, for however long, until no other holds the lock of this name. */
export async function takeAdvisoryLock(tx: EntityManager, name: string, mode?: 'shared'): Promise<void> {
  await tx.query('SET LOCAL lock_timeout = 0');
  await tx.query(`SELECT pg_advisory_xact_lock${mode ? '_shared' : ''}(hashtext($1))`, [name]);
  await tx.query(`SET LOCAL lock_timeout = ${OF_ADMINISTRATION.lockMs}`);
}

/** TypeORM's transactions, with time limits. Each resolves only after its commit. */
@Injectable()
export class Transactions {
  constructor(private readonly dataSource: DataSource) {}

  /** For work that a request waits for. If it meets a lock it is rolled back and run again, so it may touch only Postgres. */
  run<T>(work: Work<T>): Promise<T> {
    return retryOnLocks(() => this.attempt(work));
  }

  /** The same, tried once. It is for a Batcher, which does the retrying. */
  attempt<T>(work: Work<T>): Promise<T> {
    return this.within(OF_REQUESTS, work);
  }

  /**
   * For work that no request waits for, and that may have millions of rows to go through. It too may be run again. All the
   * work of one queue takes one connection, so that it cannot take the pool from requests.
   */
  administer<T>(work: Work<T>, queue = new Serial()): Promise<T> {
    const attempt = () =>
      this.within(OF_ADMINISTRATION, work).catch(async (error: unknown) => {
        if (isContention(error)) await sleep(QUEUE_REST_MS);
        throw error;
      });
    return retryOnLocks(() => queue.run(attempt), OF_ADMINISTRATION);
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
