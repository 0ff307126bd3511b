import { Post } from '@nestjs/common';
import { Body, Controller } from '@nestjs/common';
import { ApiOperation, ApiTags } from '@nestjs/swagger';
import { Access } from '../platform/http/access.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { type ConnectionLink, LinkBody } from './links.dto.js';
import { Visits } from './visits.js';

@Controller('v1/realms/:realm/connection-links')
@ApiTags('Consent')
export class LinksController {
  constructor(private readonly visits: Visits) {}

  /** Make a link to a person's own page */
  @Post()
  @ApiOperation({ operationId: 'Connections.link' })
  @Access('service')
  link(@CurrentRealm() realm: Realm, @Body() body: LinkBody): Promise<ConnectionLink> {
    return this.visits.invite(realm, body);
  }
}
