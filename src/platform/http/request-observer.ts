import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Metrics } from '../metrics/metrics.js';
import { isMonitoring, serverOf } from './fastify-members.js';

/** One log line and the metrics for each request. Both have the route's pattern: a URL may hold a JWT or a subject. */
@Injectable()
export class RequestObserver implements OnModuleInit {
  constructor(
    private readonly metrics: Metrics,
    private readonly host: HttpAdapterHost,
  ) {}

  onModuleInit(): void {
    serverOf(this.host)?.addHook('onResponse', (request, reply, done) => {
      this.observe(request, reply);
      done();
    });
  }

  private observe(request: FastifyRequest, { statusCode: status, elapsedTime, log }: FastifyReply): void {
    const { method, refusedBy, problemCode } = request;
    const { url, config } = request.routeOptions;
    log[isMonitoring(url) ? 'debug' : 'info'](
      { method, route: url, status, ms: Math.round(elapsedTime) },
      'request',
    );

    const route = url === undefined ? 'unknown' : `${method} ${url}`;
    this.metrics.requests.observe({ route, status }, elapsedTime / 1000);
    if (refusedBy) this.metrics.refusals.inc({ rule: refusedBy });
    if (problemCode) this.metrics.problems.inc({ code: problemCode });
    else if (config.decides)
      this.metrics.decisions.inc({ route, outcome: refusedBy ? 'refused' : 'allowed' });
  }
}
