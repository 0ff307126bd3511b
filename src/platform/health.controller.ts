import { Controller, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Primary } from './database/primary.js';
import type { Health } from './health.dto.js';
import { Access } from './http/access.js';
import { Admission } from './http/admission.js';
import { Problem } from './http/problem.js';

const UP: Health = { status: 'ok' };

@Controller('health')
@ApiTags('Operations')
export class HealthController {
  constructor(
    private readonly primary: Primary,
    private readonly admission: Admission,
  ) {}

  /** Whether the process runs */
  @Get('live')
  @Access('public')
  live(): Health {
    return UP;
  }

  /** Whether it can serve */
  @Get('ready')
  @Access('public')
  async ready(): Promise<Health> {
    if (this.admission.starting) throw new Problem(503, 'starting', 'The service is starting');
    if (this.admission.draining) throw new Problem(503, 'draining', 'The service is shutting down');
    await this.primary.confirm();
    return UP;
  }
}
