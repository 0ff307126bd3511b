import { STATUS_CODES } from 'node:http';
import type { ProblemDocument } from './problem.dto.js';

/** A fault in the call itself, answered with an RFC 9457 problem document. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    /** A stable name for programs to match. */
    readonly code: string,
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
export const unavailable = (code: string, detail: string, cause: string): Problem =>
  new Problem(503, code, detail, { cause, headers: { 'retry-after': '5' } });

const MOST_FAULTS_LISTED = 50;

export function invalid(faults: string[]): Problem {
  const errors = faults.slice(0, MOST_FAULTS_LISTED);
  return new Problem(400, 'invalid_request', errors.join('; '), { errors });
}
