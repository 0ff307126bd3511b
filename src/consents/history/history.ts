import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { invalid, notFound } from '../../platform/http/problem.js';
import type { Realm } from '../../realms/realm.js';
import type { ConsentEventRow } from './consent-event.entity.js';
import { EventStore } from './event.store.js';
import { type FeedCursor, markOf, writeCursor } from './feed-cursor.js';
import { FeedStore } from './feed.store.js';
import type { ConsentEvent, EventPage } from './history.dto.js';

/** A read places at most this many waiting events. The sweeper keeps the wait short when nobody reads. */
export const PLACED_PER_READ = 5000;

/** The history as its readers see it: a feed per realm, oldest first, kept for the realm's retention. */
@Injectable()
export class History {
  constructor(
    private readonly events: EventStore,
    private readonly feed: FeedStore,
  ) {}

  /** A feed has no end, so `next_cursor` is never null: at the end it is where to ask again. */
  async page(realm: Realm, cursor: FeedCursor, limit: number, subject?: string): Promise<EventPage> {
    const placed = await this.feed.place(realm.id, PLACED_PER_READ);
    const from = await this.verified(realm, cursor);
    const { rows, more } = await this.events.after(realm.id, from.position, limit, subject);
    const last = rows.at(-1);
    return {
      items: rows.map(present),
      next_cursor: writeCursor(last?.position ? { position: last.position, mark: markOf(last.id) } : from),
      has_more: more || placed === PLACED_PER_READ,
    };
  }

  async get(realm: Realm, id: string): Promise<ConsentEvent> {
    const row = isUUID(id) ? await this.events.find(realm.id, id) : undefined;
    if (!row) throw notFound('consent event with that id');
    return present(row);
  }

  /** After a restore from backup, positions are given out again. A cursor from before it would skip events in silence. */
  private async verified({ id: realmId }: Realm, cursor: FeedCursor): Promise<FeedCursor> {
    const { position, mark } = cursor;
    const eventId = await this.events.idAt(realmId, position);
    if (eventId === undefined) {
      // Otherwise its event has passed the retention, which a cursor outlives.
      if (BigInt(position) > (await this.feed.lastPosition(realmId)))
        throw lostCursor("is past the end of this realm's history");
      return cursor;
    }
    if (mark && mark !== markOf(eventId)) throw lostCursor("is from another history than this realm's");
    return { position, mark: markOf(eventId) };
  }
}

const lostCursor = (fault: string) =>
  invalid([
    `cursor ${fault}, as after a restore from backup; read again from the start, and skip the ids that you have`,
  ]);

export function present({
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
