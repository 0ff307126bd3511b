import type { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { LIMITS } from '../limits.js';
import type { ProblemCode } from './problem.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    bodyLimit?: number;
    /** The route allows or refuses an OAuth request. */
    decides?: boolean;
  }

  interface FastifyInstance {
    /** The routes that have `decides`, each with its method. */
    decidingRoutes: string[];
  }

  interface FastifyRequest {
    /** The rule that refused the request, or the code of its problem. */
    refusedBy?: string;
    problemCode?: ProblemCode;
    /** What the portal said of the person whose session the request has, for an error page. */
    portal?: { locale: string | null; return_to: string | null };
    /** The size of the body, once it has been read. */
    bodyBytes?: number;
  }
}

/** Undefined in a command, which runs the modules without HTTP. */
export const serverOf = (host: HttpAdapterHost): FastifyInstance | undefined =>
  (host.httpAdapter as HttpAdapterHost['httpAdapter'] | null)?.getInstance<FastifyInstance>();

export const bodyLimitOf = (request: FastifyRequest): number =>
  request.routeOptions.bodyLimit || LIMITS.bodyBytes;

/** Health checks and scrapes: frequent, dull, and wanted most when the service is busiest. */
export const isMonitoring = (route = ''): boolean => route.startsWith('/health/') || route === '/metrics';
