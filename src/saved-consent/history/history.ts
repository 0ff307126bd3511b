import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { invalid, notFound } from '../../platform/http/problem.js';
import type { Realm } from '../../realms/realm.js';
import type { ConsentEventRow } from './consent-event.entity.js';
import { EventStore } from './event.store.js';
import { FeedStore } from './feed.store.js';
import type { ConsentEvent, EventPage } from './history.dto.js';

/** A read places at most this many waiting events. The sweeper keeps the wait short when nobody reads. */
const PLACED_PER_READ = 5000;

/** The history as its readers see it: a feed per realm, oldest first, kept for the realm's retention. */
@Injectable()
export class History {
  constructor(
    private readonly events: EventStore,
    private readonly feed: FeedStore,
  ) {}

  /** A feed has no end, so `next_cursor` is never null: at the end it is where to ask again. */
  async page(realm: Realm, position: string, limit: number, subject?: string): Promise<EventPage> {
    const placed = await this.feed.place(realm.id, PLACED_PER_READ);
    const rows = await this.events.after(realm.id, position, limit + 1, subject);
    // After a restore from backup, a cursor past the end would skip the next events in silence.
    if (rows.length === 0 && BigInt(position) > (await this.feed.lastPosition(realm.id))) {
      throw invalid(["cursor is past the end of this realm's history"]);
    }
    const shown = rows.slice(0, limit);
    return {
      items: shown.map(present),
      next_cursor: shown.at(-1)?.position ?? position,
      has_more: rows.length > limit || placed === PLACED_PER_READ,
    };
  }

  async get(realm: Realm, id: string): Promise<ConsentEvent> {
    const row = isUUID(id) ? await this.events.find(realm.id, id) : undefined;
    if (!row) throw notFound('consent event with that id');
    return present(row);
  }
}

function present({
  id,
  type,
  occurred_at,
  subject,
  client_id,
  consent_id,
  facts,
}: ConsentEventRow): ConsentEvent {
  return { id, type, occurred_at, subject, client_id, consent_id, ...(facts ?? { erased: true }) };
}
