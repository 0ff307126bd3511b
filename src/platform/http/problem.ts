import { STATUS_CODES } from 'node:http';
import type { Fault } from '../validation/fault.js';
import type { ProblemDocument } from './problem.dto.js';

/** Stable names for programs to match. */
export const PROBLEM_CODES = [
  'body_too_large',

  'conflict',
  'database_busy',
  'database_unavailable',
  'draining',
  'forbidden',
  'headers_too_large',
  'internal_error',
  'invalid_request',
  'malformed_body',
  'malformed_request',
  'method_not_allowed',
  'not_found',
  'overloaded',
  'read_only',

  'request_timeout',
  'starting',
  'unauthenticated',
  'unsupported_media_type',
] as const;

/** A module may add a code for something of its own that is out of reach. */
export type ProblemCode = (typeof PROBLEM_CODES)[number] | `${string}_unavailable`;

/** A fault in the call itself, answered with an RFC 9457 problem document. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    readonly code: ProblemCode,
    readonly detail: string,
    readonly extras: { errors?: string[]; headers?: Record<string, string>; cause?: string } = {},
  ) {
    super(detail);
  }

  toDocument(requestId: string): ProblemDocument {
    const { status, code, detail, extras } = this;
    const title = STATUS_CODES[status] ?? '';
    return { type: 'about:blank', title, status, detail, code, errors: extras.errors, request_id: requestId };
  }
}

export const notFound = (what: string): Problem => new Problem(404, 'not_found', `There is no ${what}`);

export const methodNotAllowed = (allowed: string[]): Problem =>
  new Problem(405, 'method_not_allowed', `This route takes ${allowed.join(' or ')}`, {
    headers: { allow: allowed.join(', ') },
  });

/** Something that the answer depends on is out of reach. The cause goes to the log alone. */
export const unavailable = (code: ProblemCode, detail: string, cause: string): Problem =>
  new Problem(503, code, detail, { cause, headers: { 'retry-after': '5' } });

export const OVERLOAD_RETRY_SECONDS = 1;

/** This instance has more work than it can do, though all that it depends on is well. */
export const OVERLOADED = new Problem(503, 'overloaded', 'The service has too much work in progress', {
  headers: { 'retry-after': String(OVERLOAD_RETRY_SECONDS) },
});

const MOST_FAULTS_LISTED = 50;

export function invalid(faults: (Fault | string)[]): Problem {
  const errors = faults.slice(0, MOST_FAULTS_LISTED).map(String);
  return new Problem(400, 'invalid_request', errors.join('; '), { errors });
}
