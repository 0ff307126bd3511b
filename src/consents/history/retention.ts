import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { MoreThan, Repository } from 'typeorm';
import { addSeconds } from '../../platform/clock.js';
import { Swept } from '../../platform/database/sweeper.js';
import { Transactions } from '../../platform/database/transactions.js';
import { forEachDespiteFailures } from '../../platform/for-each.js';
import { RealmRegistry } from '../../realms/realm.registry.js';
import { ConsentEventRow } from './consent-event.entity.js';
import { FeedStore } from './feed.store.js';

/** A condition in SQL on a row of `consent_events`. */
const PROVES_NO_GRANT = `NOT EXISTS (
  SELECT FROM grants WHERE strpos(event_ids::text, consent_events.id::text) > 0
    AND (realm_id, subject, client_id) = (consent_events.realm_id, consent_events.subject, consent_events.client_id)
)`;

/** Deletes events and ended grants once they are past their realm's retention. An event stays while a grant needs it as proof. */
@Injectable()
@Swept('consent_events')
export class Retention {
  constructor(
    @InjectRepository(ConsentEventRow) private readonly events: Repository<ConsentEventRow>,
    private readonly feed: FeedStore,
    private readonly realms: RealmRegistry,
    private readonly transactions: Transactions,
  ) {}

  /** It also places the events that no reader has come for, since only those that have a place expire. */
  async sweep(now: Date, limit: number): Promise<number> {
    let most = 0;
    await forEachDespiteFailures(this.realms.documents(), async ({ id, consent }) => {
      const before = addSeconds(now, -consent.history_retention_seconds);
      const placed = await this.feed.place(id, limit);
      most = Math.max(
        most,
        placed,
        await this.deleteEvents(id, before, limit),
        await this.deleteGrants(id, before, limit),
      );
    });
    return most;
  }

  /** Goes on through the feed, oldest first, from where the last sweep stopped. */
  private async deleteEvents(realm_id: string, before: Date, limit: number): Promise<number> {
    const position = MoreThan(await this.feed.expiredPosition(realm_id));
    const next = (take: number) =>
      this.events.find({
        select: { id: true, position: true, occurred_at: true },
        where: { realm_id, position },
        order: { position: 'ASC' },
        take,
      });
    const isOld = ({ occurred_at }: ConsentEventRow) => occurred_at < before;
    if (!(await next(1)).some(isOld)) return 0;

    const head = await next(limit);
    const old = head.filter(isOld);
    const firstYoung = head.findIndex((event) => !isOld(event));
    const passed = head[(firstYoung < 0 ? head.length : firstYoung) - 1]?.position;
    await this.transactions.run(async (tx) => {
      await tx.query(
        'UPDATE consent_event_feeds SET expired_position = greatest(expired_position, $2) WHERE realm_id = $1',
        [realm_id, passed],
      );
      await tx.query(`DELETE FROM consent_events WHERE id = ANY ($1) AND ${PROVES_NO_GRANT}`, [
        old.map(({ id }) => id),
      ]);
    });
    return old.length;
  }

  /** With each goes whatever was kept for its person and client, and is needed no more. */
  private async deleteGrants(realm_id: string, before: Date, limit: number): Promise<number> {
    // Most sweeps find nothing, and the first entry of the index shows that.
    const [{ first }] = await this.events.query<[{ first: Date | null }]>(
      'SELECT min(ended_at) AS first FROM grants WHERE realm_id = $1',
      [realm_id],
    );
    if (!first || first >= before) return 0;
    return this.transactions.run(async (tx) => {
      const [gone] = await tx.query<[{ subject: string }[]]>(
        `DELETE FROM grants WHERE id = ANY (ARRAY (
           SELECT id FROM grants WHERE realm_id = $1 AND ended_at < $2 ORDER BY ended_at LIMIT $3 FOR UPDATE SKIP LOCKED
         )) RETURNING subject`,
        [realm_id, before, limit],
      );

      await tx.query(
        `DELETE FROM consent_events WHERE realm_id = $1 AND subject = ANY ($2) AND position <= $3 AND ${PROVES_NO_GRANT}`,
        [realm_id, gone.map(({ subject }) => subject), await this.feed.expiredPosition(realm_id, tx)],
      );
      return gone.length;
    });
  }
}
