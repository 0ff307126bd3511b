import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { toProblem } from '../database/faults.js';
import type { LogLevel } from '../logger.js';
import { getBodyLimit, isMonitoring } from './fastify-members.js';
import { notFound, OVERLOADED, Problem } from './problem.js';

export const PROBLEM_TYPE = 'application/problem+json';

/** Answers every error that no route handles itself. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    sendProblem(error, host.switchToHttp().getResponse<FastifyReply>());
  }
}

export function sendProblem(error: unknown, reply: FastifyReply): void {
  const problem = reportProblem(error, reply);
  void reply.type(PROBLEM_TYPE).send(problem.toDocument(reply.request.id));
}

/**
 * Logs an error and sets the reply's status and headers, leaving the body to the caller. A list of faults
 * is not logged: it has the caller's own keys, which may be anything. Nor is overload, which RequestObserver sums up.
 */
export function reportProblem(error: unknown, reply: FastifyReply): Problem {
  const problem = classifyError(error, reply);
  const { status, code, detail, extras } = problem;
  reply.request.problemCode = code;
  if (status === 500) reply.log.error({ err: error }, 'unexpected error');
  else if (problem !== OVERLOADED)
    reply.log[chooseLevel(problem, reply.request)](
      { code, detail: extras.errors ? undefined : detail, cause: extras.cause },
      'problem',
    );
  void reply.status(status).headers(extras.headers ?? {});
  return problem;
}

/** A probe that fails has done its job. The outage behind it is logged by the work that it stops. */
function chooseLevel({ status }: Problem, request: FastifyRequest): LogLevel {
  if (isMonitoring(request.routeOptions.url)) return 'debug';
  return status > 500 ? 'error' : 'info';
}

/** The framework's own messages quote the URL, which may hold a JWT, so none is passed on. */
function classifyError(error: unknown, { request }: FastifyReply): Problem {
  const known = toProblem(error);
  if (known) return known;
  const status = error instanceof HttpException ? error.getStatus() : 500;
  if (status === 404) return notFound('such route');
  if (status === 413)
    return new Problem(413, 'body_too_large', `The body is over the limit of ${getBodyLimit(request)} bytes`);
  if (status === 415) return new Problem(415, 'unsupported_media_type', 'The Content-Type is not supported');
  if (status < 500) return new Problem(status, 'malformed_request', 'The request is not well-formed HTTP');
  return new Problem(500, 'internal_error', 'An unexpected error occurred; request_id finds it in the log');
}
