import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import {
  Between,
  type EntityManager,
  type FindOperator,
  type FindOptionsOrder,
  IsNull,
  MoreThan,
  Raw,
  Repository,
} from 'typeorm';
import { type PageRows, takeBoundedPage } from '../platform/database/page-query.js';
import { ConsentEventRow } from './history/consent-event.entity.js';
import { FeedStore } from './history/feed.store.js';
import type { SavedConsent } from './saved-consent.entity.js';
import { SavedConsentStore } from './saved-consent.store.js';

const PLACED_AT_ONCE = 5000;

/**
 * The facts of every later grant begin with its `connection_id`. They are compared as text, because Postgres refuses to
 * look into JSON that has a null character anywhere in it.
 */
const OF_0_1_0 = {
  type: 'grant',
  facts: Raw((facts) => `NOT starts_with(CAST(${facts} AS text), '{"connection_id":')`),
} as const;

/** Reads what 0.1.0 recorded of grants. That release had no connections. */
@Injectable()
export class EarlierGrants {
  constructor(
    @InjectRepository(ConsentEventRow) private readonly history: Repository<ConsentEventRow>,
    private readonly feed: FeedStore,
    private readonly saved: SavedConsentStore,
  ) {}

  consents(
    tx: EntityManager,
    realmId: string,
    after: string[],
    limit: number,
  ): Promise<PageRows<SavedConsent>> {
    return this.saved.list(realmId, {}, limit, after, tx);
  }

  /** `more` says that further events are waiting for their positions. */
  async endOfFeed(realmId: string): Promise<{ position: bigint; more: boolean }> {
    const placed = await this.feed.place(realmId, PLACED_AT_ONCE);
    return { position: await this.feed.lastPosition(realmId), more: placed === PLACED_AT_ONCE };
  }

  events(
    tx: EntityManager,
    realm_id: string,
    after: bigint,
    upTo: bigint,
    limit: number,
  ): Promise<PageRows<ConsentEventRow>> {
    const grants = tx
      .createQueryBuilder(ConsentEventRow, 'event')
      .where({ realm_id, position: Between(String(after + 1n), String(upTo)), ...OF_0_1_0 })
      .orderBy('event.position');
    return takeBoundedPage(grants, limit, ['event.facts']);
  }

  /** Whether the subject has such a grant that has no position yet, or one after this position. */
  async hasEventsOf(realm_id: string, subject: string, afterPosition: string): Promise<boolean> {
    // Each asks for the first in an index's order. Asked for any, Postgres may hope to find one early in the whole table.
    const first = (position: FindOperator<string>, order: FindOptionsOrder<ConsentEventRow>) =>
      this.history.findOne({
        select: { id: true },
        where: { realm_id, subject, position, ...OF_0_1_0 },
        order,
      });
    // In this order, an event that gets its position in between is still seen.
    const found =
      (await first(IsNull() as FindOperator<string>, { arrival: 'ASC' })) ??
      (await first(MoreThan(afterPosition), { position: 'ASC' }));
    return found !== null;
  }
}
