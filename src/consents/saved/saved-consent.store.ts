import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, IsNull, MoreThan, Or, Repository } from 'typeorm';
import { Clock } from '../../platform/clock.js';
import { distinctBy, findBatch } from '../../platform/database/batch-sql.js';
import { Batcher } from '../../platform/database/batcher.js';
import { type PageRows, takeBoundedPage, takePage } from '../../platform/database/page-query.js';
import { OwnsTable } from '../../realms/storage/lifecycles.js';
import type { Question } from '../decision.js';
import {
  type SavedConsent,
  SavedConsentRow,
  type SavedKey,
  savedKeyFor,
  savedKeyText,
} from './saved-consent.entity.js';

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
  private readonly reads = new Batcher((keys: SavedKey[]) => findBatch(this.consents, keys));

  constructor(
    @InjectRepository(SavedConsentRow) private readonly consents: Repository<SavedConsentRow>,
    private readonly clock: Clock,
  ) {}

  /** Live or not. */
  find(key: SavedKey): Promise<SavedConsent | undefined> {
    return this.reads.add(key);
  }

  /** A person's live ones, for one client or for several. */
  findLive(realm_id: string, subject: string, clientIds: string[]): Promise<SavedConsent[]> {
    return this.consents.findBy({
      realm_id,
      subject,
      client_id: Any(clientIds),
      expires_at: Or(IsNull(), MoreThan(this.clock.now())),
    });
  }

  /** Live ones, in the order of their keys, from after the given subject, client and resources. */
  list(
    realm_id: string,
    { id, subject, client_id }: SavedConsentFilter,
    limit: number,
    [afterSubject, afterClient, afterKey = '']: string[] = [],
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
        '(consent.subject, consent.client_id, consent.resource_key) > (:afterSubject, :afterClient, :afterKey)',
        { afterSubject, afterClient, afterKey },
      );
    live.orderBy({ 'consent.subject': 'ASC', 'consent.client_id': 'ASC', 'consent.resource_key': 'ASC' });
    // One person has too few of them for their size to matter.
    return (id ?? subject)
      ? takePage(live, limit)
      : takeBoundedPage(live, limit, ['consent.scopes', 'consent.claims']);
  }

  /** Those for these questions, live or not, by `savedKeyText`. They stay locked until the transaction ends. */
  async lock(tx: EntityManager, questions: Question[]): Promise<Map<string, SavedConsent>> {
    const found = await findBatch(this.consents, distinctBy(questions.map(savedKeyFor), savedKeyText), {
      lockIn: tx,
    });
    return new Map(found.flatMap((saved) => (saved ? [[savedKeyText(saved), saved]] : [])));
  }

  /** Stores the difference between what `lock` gave and what it has become. */
  async replace(tx: EntityManager, before: SavedConsent[], after: SavedConsent[]): Promise<void> {
    const gone = before.map(({ id }) => id).filter((id) => !after.some((saved) => saved.id === id));
    const changed = after.filter((saved) => !before.includes(saved));
    if (gone.length > 0) await tx.delete(SavedConsentRow, gone);
    if (changed.length > 0) await tx.upsert(SavedConsentRow, changed, ['id']);
  }
}
