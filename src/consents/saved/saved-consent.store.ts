import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, IsNull, MoreThan, Or, Repository } from 'typeorm';
import { Clock } from '../../platform/clock.js';
import { findBatch } from '../../platform/database/batch-sql.js';
import { Batcher } from '../../platform/database/batcher.js';
import { type PageRows, takeBoundedPage, takePage } from '../../platform/database/page-query.js';
import { OwnsTable } from '../../realms/storage/lifecycles.js';
import { byParties, distinctParties, type Parties, partiesOf } from '../parties.js';
import { isLive } from './remembering.js';
import { type SavedConsent, SavedConsentRow } from './saved-consent.entity.js';

/** Each member that is present must match. */
export interface SavedConsentFilter {
  id?: string;
  subject?: string;
  client_id?: string;
}

/** A saved consent is withdrawn with its connection. */
@Injectable()
@OwnsTable({ entity: SavedConsentRow, holds: 'consents' })
export class SavedConsentStore {
  private readonly reads = new Batcher((parties: Parties[]) => findBatch(this.consents, parties));

  constructor(
    @InjectRepository(SavedConsentRow) private readonly consents: Repository<SavedConsentRow>,
    private readonly clock: Clock,
  ) {}

  async findLive(parties: Parties): Promise<SavedConsent | undefined> {
    const saved = await this.reads.add(partiesOf(parties));
    return saved && isLive(saved, this.clock.now()) ? saved : undefined;
  }

  /** Live ones, in the order of their subjects and then their clients, from after the given pair. */
  list(
    realm_id: string,
    { id, subject, client_id }: SavedConsentFilter,
    limit: number,
    [afterSubject, afterClient]: string[] = [],
  ): Promise<PageRows<SavedConsent>> {
    const live = this.consents.createQueryBuilder('consent').where({
      realm_id,
      ...(id && { id }),
      ...(subject && { subject }),
      ...(client_id && { client_id }),
      expires_at: Or(IsNull(), MoreThan(this.clock.now())),
    });
    if (afterSubject)
      live.andWhere(
        'consent.subject >= :afterSubject AND (consent.subject > :afterSubject OR consent.client_id > :afterClient)',
        { afterSubject, afterClient },
      );
    live.orderBy({ 'consent.subject': 'ASC', 'consent.client_id': 'ASC' });
    // One person has too few of them for their size to matter.
    return (id ?? subject)
      ? takePage(live, limit)
      : takeBoundedPage(live, limit, ['consent.scopes', 'consent.claims']);
  }

  /** Those of these parties, live or not, by `partiesKey`. They stay locked until the transaction ends. */
  async lock(tx: EntityManager, parties: Parties[]): Promise<Map<string, SavedConsent>> {
    return byParties(await findBatch(this.consents, distinctParties(parties), { lockIn: tx }));
  }

  /** Stores the difference between what `lock` gave and what it has become. */
  async replace(tx: EntityManager, before: SavedConsent[], after: SavedConsent[]): Promise<void> {
    const gone = before.map(({ id }) => id).filter((id) => !after.some((saved) => saved.id === id));
    const changed = after.filter((saved) => !before.includes(saved));
    if (gone.length > 0) await tx.delete(SavedConsentRow, gone);
    if (changed.length > 0) await tx.upsert(SavedConsentRow, changed, ['id']);
  }
}
