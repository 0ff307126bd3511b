import type { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';

declare module 'fastify' {
  interface FastifyContextConfig {
    bodyLimit?: number;
    /** The route allows or refuses an OAuth request. */
    decides?: boolean;
  }

  interface FastifyRequest {
    /** The rule that refused the request, or the code of its problem. */
    refusedBy?: string;
    problemCode?: string;
    /** What the portal said of the person whose session the request has, for an error page. */
    portal?: { locale: string | null; return_to: string | null };
    /** It counts towards MAX_CONCURRENT_REQUESTS. */
    admitted?: boolean;
  }
}

/** Undefined in a command, which runs the modules without HTTP. */
export const serverOf = (host: HttpAdapterHost): FastifyInstance | undefined =>
  (host.httpAdapter as HttpAdapterHost['httpAdapter'] | null)?.getInstance<FastifyInstance>();

/** Health checks and scrapes: frequent, dull, and wanted most when the service is busiest. */
export const isMonitoring = (route = ''): boolean => route.startsWith('/health/') || route === '/metrics';
