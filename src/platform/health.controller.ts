import { Controller, Get } from '@nestjs/common';
import { Database } from './database/database.js';
import { Access } from './http/access.js';

const UP = { status: 'ok' };

@Controller('health')
export class HealthController {
  constructor(private readonly database: Database) {}

  @Get('live')
  @Access('public')
  live(): typeof UP {
    return UP;
  }

  @Get('ready')
  @Access('public')
  async ready(): Promise<typeof UP> {
    await this.database.query('SELECT 1');
    return UP;
  }
}
