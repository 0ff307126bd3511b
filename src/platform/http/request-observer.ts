import { Inject, Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { type Counter, Histogram } from 'prom-client';
import { type Logger, LOGGER } from '../logger.js';
import { Metrics } from '../metrics/metrics.js';
import { isMonitoring, getServer } from './fastify-members.js';
import { PROBLEM_CODES } from './problem.js';

const SHED_REPORT_MS = 10_000;

/** One log line and the metrics for each request. Both have the route's pattern: a URL may hold a JWT or personal data. */
@Injectable()
export class RequestObserver implements OnModuleInit, OnApplicationShutdown {
  /** Since the last report. A line for each would flood the log just when the service is busiest. */
  private shed = 0;
  readonly problems: Counter<'code'>;
  private readonly requests = new Histogram({
    name: 'consentry_http_request_duration_seconds',
    help: 'Time to answer a request',
    labelNames: ['route', 'status'],
    buckets: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5],
    registers: [],
  });

  constructor(
    metrics: Metrics,
    private readonly host: HttpAdapterHost,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    this.problems = metrics.counter('problems', 'Faults in calls, outages and shed requests, by code', {
      code: PROBLEM_CODES,
    });
    metrics.registry.registerMetric(this.requests);
  }

  onModuleInit(): void {
    getServer(this.host)?.addHook('onResponse', (request, reply, done) => {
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
    const { method, problemCode } = request;
    const { url } = request.routeOptions;
    if (problemCode === 'overloaded') {
      if (this.shed++ === 0) setTimeout(() => this.reportShed(), SHED_REPORT_MS).unref();
    } else
      log[isMonitoring(url) ? 'debug' : 'info'](
        { method, route: url, status, ms: Math.round(elapsedTime) },
        'request',
      );

    const route = url === undefined ? 'unknown' : `${method} ${url}`;
    this.requests.observe({ route, status }, elapsedTime / 1000);
    if (problemCode) this.problems.inc({ code: problemCode });
  }
}
