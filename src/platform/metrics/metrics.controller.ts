import { Controller, Get, Header } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { collectDefaultMetrics, Gauge, prometheusContentType } from 'prom-client';
import { Database } from '../database/database.js';
import { Access } from '../http/access.js';
import { AnswersAs } from '../openapi/decorators.js';
import { Metrics } from './metrics.js';

/** Adds what is read at the time of a scrape: the process and the pool. */
@Controller('metrics')
@ApiTags('Operations')
export class MetricsController {
  constructor(
    private readonly metrics: Metrics,
    database: Database,
  ) {
    collectDefaultMetrics({ register: metrics.registry });
    new Gauge({
      name: 'consentry_database_connections',
      help: 'Pooled connections that are busy or idle, and queries waiting for one',
      labelNames: ['state'],
      registers: [metrics.registry],
      collect() {
        for (const [state, count] of Object.entries(database.connections)) this.set({ state }, count);
      },
    });
  }

  /** Prometheus metrics */
  @Get()
  @AnswersAs('text/plain')
  @Header('content-type', prometheusContentType)
  @Access('public')
  scrape(): Promise<string> {
    return this.metrics.registry.metrics();
  }
}
