import { Controller, Get } from '@nestjs/common';
import { Database } from './database/database.js';
import { Access } from './http/access.js';
import { Admission } from './http/admission.js';
import { Problem } from './http/problem.js';

const UP = { status: 'ok' };

@Controller('health')
export class HealthController {
  constructor(
    private readonly database: Database,
    private readonly admission: Admission,
  ) {}

  @Get('live')
  @Access('public')
  live(): typeof UP {
    return UP;
  }

  @Get('ready')
  @Access('public')
  async ready(): Promise<typeof UP> {
    if (this.admission.draining) throw new Problem(503, 'draining', 'The service is shutting down');
    await this.database.probe('SELECT 1');
    return UP;
  }
}
