import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { IsNull, MoreThan, Repository } from 'typeorm';
import { Clock } from '../platform/clock.js';
import { Transactions } from '../platform/database/transactions.js';
import { OwnsTable } from '../realms/storage/lifecycles.js';
import { LinkRow } from './link.entity.js';

@Injectable()
@OwnsTable({ entity: LinkRow, holds: 'flows', deletedBy: ['subject'] })
export class LinkStore {
  constructor(
    @InjectRepository(LinkRow) private readonly links: Repository<LinkRow>,
    private readonly transactions: Transactions,
    private readonly clock: Clock,
  ) {}

  async add(link: Omit<LinkRow, 'session_digest' | 'last_withdrawn'>): Promise<void> {
    await this.links.insert(link);
  }

  /** Turns a live link into a session. True for the first caller alone. */
  async use(
    realm_id: string,
    digest: string,
    session: Pick<LinkRow, 'session_digest' | 'expires_at'>,
  ): Promise<boolean> {
    const unused = { realm_id, digest, session_digest: IsNull(), expires_at: MoreThan(this.clock.now()) };
    const { affected } = await this.transactions.run((tx) => tx.update(LinkRow, unused, session));
    return affected === 1;
  }

  async noteWithdrawn(digest: string, name: string): Promise<void> {
    await this.transactions.run((tx) => tx.update(LinkRow, { digest }, { last_withdrawn: { name } }));
  }

  findSession(realm_id: string, session_digest: string): Promise<LinkRow | null> {
    return this.links.findOneBy({ realm_id, session_digest, expires_at: MoreThan(this.clock.now()) });
  }
}
