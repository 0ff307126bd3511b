import { Controller, Get } from '@nestjs/common';
import { Access } from '../../platform/http/access.js';
import { ValidQuery } from '../../platform/http/input.js';
import { badCursor, PageQuery } from '../../platform/http/paging.js';
import { identifier } from '../../platform/validation/checks.js';
import { Is } from '../../platform/validation/document.js';
import { CurrentRealm } from '../../realms/current-realm.js';
import { Realm } from '../../realms/realm.js';
import { type EventPage, History } from './history.js';

class EventQuery extends PageQuery {
  @Is(identifier) subject?: string;
}

@Controller('v1/realms/:realm/consent-events')
export class HistoryController {
  constructor(private readonly history: History) {}

  @Get()
  @Access('service')
  list(
    @CurrentRealm() realm: Realm,
    @ValidQuery(EventQuery) { cursor, limit, subject }: EventQuery,
  ): Promise<EventPage> {
    if (!/^\d{0,18}$/.test(cursor)) throw badCursor();
    return this.history.page(realm, cursor || '0', limit, subject);
  }
}
