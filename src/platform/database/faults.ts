import pg from 'pg';
import { QueryFailedError, QueryRunnerAlreadyReleasedError } from 'typeorm';
import { invalid, Problem, unavailable } from '../http/problem.js';
import { messageOf } from '../quote.js';

const OUTAGE = 'database_unavailable';
const BUSY = 'database_busy';

/** SQLSTATEs for a lock that was not to be had, or a deadlock. */
const CONTENTION = /^(55P03|40)/;
/** SQLSTATEs of faults in the database and not in the call: connection, read-only, login, privileges, resources, shutdown. */
const DATABASE_FAULT = /^(08|25006|25P03|28|3D|42501|53|55|57|58)/;

const UNTRANSLATABLE = '22P05';

export const outage = (cause: unknown): Problem =>
  unavailable(OUTAGE, 'The database is not available', messageOf(cause));

/** The Problem that an error is, or that it amounts to if it came from Postgres. Undefined for an error of our own making. */
export function toProblem(error: unknown): Problem | undefined {
  if (error instanceof Problem) return error;
  // TypeORM lets go of a connection that breaks between two statements.
  if (error instanceof QueryRunnerAlreadyReleasedError) return outage('the connection was lost');
  if (!(error instanceof QueryFailedError)) return undefined;

  const cause: unknown = error.driverError;
  if (cause instanceof Problem) return cause;
  if (!(cause instanceof pg.DatabaseError)) return outage(cause);
  if (CONTENTION.test(cause.code ?? '')) return unavailable(BUSY, 'The database is busy', cause.message);
  if (cause.code === UNTRANSLATABLE)
    return invalid(["the input has a character that the database's encoding cannot hold"]);
  return DATABASE_FAULT.test(cause.code ?? '') ? outage(cause) : undefined;
}

export const isOutage = (error: unknown): boolean => toProblem(error)?.code === OUTAGE;

export const isContention = (error: unknown): boolean => toProblem(error)?.code === BUSY;

export const missingGrant = (what: string, role: string): string =>
  `a privilege is missing; as the owner of the tables, run: GRANT ${what} TO ${role}`;
