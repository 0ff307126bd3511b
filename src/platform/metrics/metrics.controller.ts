import { Controller, Get, Header } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { collectDefaultMetrics, Gauge, prometheusContentType } from 'prom-client';
import { DataSource } from 'typeorm';
import { getPool } from '../database/connection.js';
import { Access } from '../http/access.js';
import { AnswersAs } from '../openapi/decorators.js';
import { Metrics } from './metrics.js';

/** Adds what is read at the time of a scrape: the process and the pool. */
@Controller('metrics')
@ApiTags('Operations')
export class MetricsController {
  constructor(
    private readonly metrics: Metrics,
    dataSource: DataSource,
  ) {
    collectDefaultMetrics({ register: metrics.registry });
    new Gauge({
      name: 'consentry_database_connections',
      help: 'Pooled connections that are busy or idle, and queries waiting for one',
      labelNames: ['state'],
      registers: [metrics.registry],
      collect() {
        const { totalCount, idleCount, waitingCount } = getPool(dataSource);
        this.set({ state: 'busy' }, totalCount - idleCount);
        this.set({ state: 'idle' }, idleCount);
        this.set({ state: 'waiting' }, waitingCount);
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
