import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { getServer } from '../platform/http/fastify-members.js';
import { RequestObserver } from '../platform/http/request-observer.js';
import { Metrics } from '../platform/metrics/metrics.js';
import { Fetcher } from '../platform/outbound/fetcher.js';
import { RULES } from './rules/catalogue.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route allows or refuses an OAuth request. */
    decides?: boolean;
  }

  interface FastifyRequest {
    /** The rule that refused the request. */
    refusedBy?: string;
  }
}

/** Counts what is allowed and what is refused. */
@Injectable()
export class DecisionMetrics implements OnModuleInit {
  constructor(
    private readonly metrics: Metrics,
    private readonly host: HttpAdapterHost,
    observer: RequestObserver,
    fetcher: Fetcher,
  ) {
    observer.problems.inc({ code: 'realm_unavailable' }, 0);
    fetcher.expectOwner('client');
  }

  onModuleInit(): void {
    const server = getServer(this.host);
    const deciding = server?.declaredRoutes.filter(({ config }) => config?.decides) ?? [];
    const refusals = this.metrics.counter('refusals', 'Refusals by rule', { rule: Object.keys(RULES) });
    const decisions = this.metrics.counter('decisions', 'OAuth requests that were allowed or refused', {
      route: deciding.map(({ method, url }) => `${String(method)} ${url}`),
      outcome: ['allowed', 'refused'],
    });
    server?.addHook('onResponse', ({ method, routeOptions, refusedBy, problemCode }, _reply, done) => {
      const { url = '', config } = routeOptions;
      if (refusedBy) refusals.inc({ rule: refusedBy });
      if (config.decides && !problemCode)
        decisions.inc({ route: `${method} ${url}`, outcome: refusedBy ? 'refused' : 'allowed' });
      done();
    });
  }
}
