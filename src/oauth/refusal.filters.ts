import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { OVERLOADED } from '../platform/http/problem.js';
import type { RefusalDocument } from './evaluation.dto.js';
import { Refusal } from './refusal.js';

export function logRefusal(
  { log, request }: FastifyReply,
  { status, rule, detail, cause }: Pick<RefusalDocument, 'status' | 'rule' | 'detail'> & { cause?: unknown },
): void {
  request.refusedBy = rule;
  // It is counted with the requests that are shed, and this line takes the place of the request's own.
  if (cause === OVERLOADED) request.problemCode = OVERLOADED.code;
  log[cause === OVERLOADED ? 'info' : status >= 500 ? 'error' : 'warn']({ rule, detail }, 'refused');
}

/** Logs a refusal on a public route and sets the reply's status and headers, leaving the body to the caller. */
export function reportRefusal(refusal: Refusal, reply: FastifyReply): void {
  logRefusal(reply, refusal);
  if (refusal.status === 401) void reply.header('www-authenticate', 'Basic realm="consentry"');
  if (refusal.extras.dpop_nonce) void reply.header('dpop-nonce', refusal.extras.dpop_nonce);
  if (refusal.status === 503) void reply.header('retry-after', '5');
  void reply.status(refusal.status);
}

/** For public routes: an RFC 6749 error, without the rule or the detail. */
@Catch(Refusal)
export class OAuthErrorFilter implements ExceptionFilter {
  catch(refusal: Refusal, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    reportRefusal(refusal, reply);
    void reply.send({
      error: refusal.error,
      error_description: refusal.description,
      error_uri: refusal.extras.error_uri,
    });
  }
}

/** For service routes, where a refusal is a successful evaluation. */
@Catch(Refusal)
export class EvaluationFilter implements ExceptionFilter {
  catch(refusal: Refusal, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    logRefusal(reply, refusal);
    void reply.status(200).send(refusal.toDocument());
  }
}
