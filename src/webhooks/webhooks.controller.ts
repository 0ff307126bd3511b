import { Controller, Get, HttpCode, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Access } from '../platform/http/access.js';
import { IdentifierParam } from '../platform/http/identifier-param.js';
import type { Page } from '../platform/http/paging.dto.js';
import { AnswersPageOf } from '../platform/openapi/decorators.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { Endpoints } from './endpoints.js';
import { EndpointStatus } from './webhooks.dto.js';

@Controller('v1/realms/:realm/webhooks')
@ApiTags('Administration')
export class WebhooksController {
  constructor(private readonly endpoints: Endpoints) {}

  /** List webhook endpoints, with their backlogs */
  @Get()
  @AnswersPageOf(EndpointStatus)
  @Access('admin')
  async list(@CurrentRealm() realm: Realm): Promise<Page<EndpointStatus>> {
    return { items: await this.endpoints.statuses(realm.document), next_cursor: null };
  }

  /** Try a failing or disabled endpoint again now */
  @Post(':id/retry')
  @HttpCode(204)
  @Access('admin')
  retry(@CurrentRealm() realm: Realm, @IdentifierParam('id') id: string): Promise<void> {
    return this.endpoints.retry(realm, id);
  }
}
