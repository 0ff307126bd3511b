import { Inject, Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { LOGGER, type Logger } from '../logger.js';
import { Metrics, startAtZero } from '../metrics/metrics.js';
import { isMonitoring, serverOf } from './fastify-members.js';

const SHED_REPORT_MS = 10_000;

/** One log line and the metrics for each request. Both have the route's pattern: a URL may hold a JWT or a subject. */
@Injectable()
export class RequestObserver implements OnModuleInit, OnApplicationShutdown {
  /** Since the last report. A line for each would flood the log just when the service is busiest. */
  private shed = 0;

  constructor(
    private readonly metrics: Metrics,
    private readonly host: HttpAdapterHost,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  onModuleInit(): void {
    const server = serverOf(this.host);
    for (const route of server?.decidingRoutes ?? [])
      startAtZero(this.metrics.decisions, 'outcome', ['allowed', 'refused'], { route });
    server?.addHook('onResponse', (request, reply, done) => {
      this.observe(request, reply);
      done();
    });
  }

  onApplicationShutdown(): void {
    this.reportShed();
  }

  private reportShed(): void {
    if (this.shed > 0) this.logger.warn({ count: this.shed }, 'overloaded: requests were shed');
    this.shed = 0;
  }

  private observe(request: FastifyRequest, { statusCode: status, elapsedTime, log }: FastifyReply): void {
    const { method, refusedBy, problemCode } = request;
    const { url, config } = request.routeOptions;
    if (problemCode === 'overloaded') {
      if (this.shed++ === 0) setTimeout(() => this.reportShed(), SHED_REPORT_MS).unref();
    } else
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
