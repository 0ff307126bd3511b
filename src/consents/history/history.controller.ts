import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Access } from '../../platform/http/access.js';
import { CurrentRealm } from '../../realms/current-realm.js';
import { Realm } from '../../realms/realm.js';
import { readCursor } from './feed-cursor.js';
import { type EventPage, EventQuery } from './history.dto.js';
import { History } from './history.js';

@Controller('v1/realms/:realm/consent-events')
@ApiTags('Consent')
export class HistoryController {
  constructor(private readonly history: History) {}

  /** Follow the history */
  @Get()
  @Access('service')
  list(@CurrentRealm() realm: Realm, @Query() { cursor, limit, subject }: EventQuery): Promise<EventPage> {
    return this.history.page(realm, readCursor(cursor), limit, subject);
  }
}
