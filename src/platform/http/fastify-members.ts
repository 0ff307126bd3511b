import type { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify';
import { LIMITS } from '../limits.js';
import type { ProblemCode } from './problem.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    bodyLimit?: number;
  }

  interface FastifyInstance {
    declaredRoutes: RouteOptions[];
  }

  interface FastifyRequest {
    problemCode?: ProblemCode;
    /** The size of the body, once it has been read. */
    bodyBytes?: number;
  }
}

/** Undefined in a command, which runs the modules without HTTP. */
export const getServer = (host: HttpAdapterHost): FastifyInstance | undefined =>
  (host.httpAdapter as HttpAdapterHost['httpAdapter'] | null)?.getInstance<FastifyInstance>();

export const getBodyLimit = (request: FastifyRequest): number =>
  request.routeOptions.bodyLimit || LIMITS.bodyBytes;

/** Health checks and scrapes: frequent, dull, and wanted most when the service is busiest. */
export const isMonitoring = (route = ''): boolean => route.startsWith('/health/') || route === '/metrics';
