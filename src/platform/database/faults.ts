import pg from 'pg';
import { QueryFailedError, QueryRunnerAlreadyReleasedError } from 'typeorm';
import { Problem, unavailable } from '../http/problem.js';
import { messageOf } from '../quote.js';

const OUTAGE = 'database_unavailable';
const BUSY = 'database_busy';

/** SQLSTATEs for a lock that was not to be had, or a deadlock. */
const CONTENTION = /^(55P03|40)/;
/** SQLSTATEs that say "not now" rather than "wrong": connection, read-only, login, resources, shutdown. */
const PASSING_FAULT = /^(08|25006|25P03|28|3D|53|55|57|58)/;

export const outage = (cause: unknown): Problem =>
  unavailable(OUTAGE, 'The database is not available', messageOf(cause));

/** The Problem that an error is, or that it amounts to if it came from Postgres. Undefined for an error of our own making. */
export function problemOf(error: unknown): Problem | undefined {
  if (error instanceof Problem) return error;
  // TypeORM lets go of a connection that breaks between two statements.
  if (error instanceof QueryRunnerAlreadyReleasedError) return outage('the connection was lost');
  if (!(error instanceof QueryFailedError)) return undefined;

  const cause: unknown = error.driverError;
  if (!(cause instanceof pg.DatabaseError)) return outage(cause);
  if (CONTENTION.test(cause.code ?? '')) return unavailable(BUSY, 'The database is busy', cause.message);
  return PASSING_FAULT.test(cause.code ?? '') ? outage(cause) : undefined;
}

export const isOutage = (error: unknown): boolean => problemOf(error)?.code === OUTAGE;

export const isContention = (error: unknown): boolean => problemOf(error)?.code === BUSY;
