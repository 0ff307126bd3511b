import { Module } from '@nestjs/common';
import { APP_FILTER, APP_GUARD } from '@nestjs/core';
import { Clock } from './clock.js';
import { Sweeper } from './database/sweeper.js';
import { HealthController } from './health.controller.js';
import { AccessGuard } from './http/access.js';
import { ProblemFilter } from './http/problem.filter.js';
import { PublicUrl } from './http/public-url.js';
import { Fetcher } from './outbound/fetcher.js';

@Module({
  controllers: [HealthController],
  providers: [
    Clock,
    Fetcher,
    PublicUrl,
    Sweeper,
    { provide: APP_GUARD, useClass: AccessGuard },
    { provide: APP_FILTER, useClass: ProblemFilter },
  ],
  exports: [Clock, Fetcher, PublicUrl, Sweeper],
})
export class PlatformModule {}
