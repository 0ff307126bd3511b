import { Module } from '@nestjs/common';
import { APP_FILTER, APP_GUARD, APP_PIPE, DiscoveryModule } from '@nestjs/core';
import { Clock } from './clock.js';
import { DatabaseModule } from './database/database.module.js';
import { Sweeper } from './database/sweeper.js';
import { HealthController } from './health.controller.js';
import { AccessGuard } from './http/access.js';
import { Admission } from './http/admission.js';
import { DtoPipe } from './http/dto.pipe.js';
import { ProblemFilter } from './http/problem.filter.js';
import { PublicUrl } from './http/public-url.js';
import { RequestObserver } from './http/request-observer.js';
import { MetricsController } from './metrics/metrics.controller.js';
import { Metrics } from './metrics/metrics.js';
import { ApiDocsController } from './openapi/api-docs.controller.js';
import { Fetcher } from './outbound/fetcher.js';

@Module({
  imports: [DatabaseModule, DiscoveryModule],
  controllers: [HealthController, MetricsController, ApiDocsController],
  providers: [
    Admission,
    RequestObserver,
    Metrics,
    Clock,
    Fetcher,
    PublicUrl,
    Sweeper,
    { provide: APP_GUARD, useClass: AccessGuard },
    { provide: APP_PIPE, useClass: DtoPipe },
    { provide: APP_FILTER, useClass: ProblemFilter },
  ],
  exports: [Admission, RequestObserver, Metrics, Clock, Fetcher, PublicUrl, DatabaseModule],
})
export class PlatformModule {}
