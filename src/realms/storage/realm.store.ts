import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, MoreThan, Not, Repository } from 'typeorm';
import { MONITOR } from '../../platform/database/connection.js';
import { Lifecycles } from './lifecycles.js';
import { type PageRows, takeBoundedPage } from '../../platform/database/page-query.js';
import { takeAdvisoryLock, Transactions } from '../../platform/database/transactions.js';
import { Serial } from '../../platform/serial.js';
import { RealmDocument } from '../documents/realm.document.js';
import { DocumentCodec } from './document-codec.js';
import { FollowsRealms, type RealmFollower } from './realm-followers.js';
import { nextRevision, RealmRow, type Source, type Stored } from './realm.entity.js';

export type Revisions = Pick<RealmRow, 'id' | 'source' | 'revision' | 'last_client_revision'>;

@Injectable()
export class RealmStore {
  private readonly writes = new Serial();

  constructor(
    @InjectRepository(RealmRow) private readonly realms: Repository<RealmRow>,
    @InjectRepository(RealmRow, MONITOR) private readonly monitored: Repository<RealmRow>,
    private readonly transactions: Transactions,
    private readonly codec: DocumentCodec,
    private readonly lifecycles: Lifecycles,
    private readonly discovery: DiscoveryService,
  ) {}

  /** For a change to realms, which no other change to documents runs beside. */
  write<T>(work: (tx: EntityManager) => Promise<T>): Promise<T> {
    return this.transactions.administer(async (tx) => {
      await takeAdvisoryLock(tx, 'consentry realms');
      return work(tx);
    }, this.writes);
  }

  /** For a change to one client. Changes to other clients run beside it, if they are in another queue or instance. */
  writeClient<T>(
    realmId: string,
    clientId: string,
    work: (tx: EntityManager) => Promise<T>,
    queue = this.writes,
  ): Promise<T> {
    return this.transactions.administer(async (tx) => {
      await takeAdvisoryLock(tx, 'consentry realms', 'shared');
      await takeAdvisoryLock(tx, `consentry client ${realmId} ${clientId}`);
      return work(tx);
    }, queue);
  }

  listRevisions(): Promise<Revisions[]> {
    return this.monitored.find({
      select: { id: true, source: true, revision: true, last_client_revision: true },
      order: { id: 'ASC' },
    });
  }

  async find(id: string, manager = this.realms.manager): Promise<Stored<RealmDocument> | undefined> {
    const row = await manager.findOneBy(RealmRow, { id });
    return row ? { source: row.source, document: await this.decode(row) } : undefined;
  }

  /** Whether the realm is still at this revision. If so, it stays there until the transaction ends. */
  async holdAt(tx: EntityManager, id: string, revision: string): Promise<boolean> {
    return (
      (await tx.findOne(RealmRow, {
        select: { id: true },
        where: { id, revision },
        lock: { mode: 'pessimistic_read' },
      })) !== null
    );
  }

  /** Those that are served, in the order of their ids. */
  async list(after: string, limit: number): Promise<PageRows<RealmDocument>> {
    const later = this.realms
      .createQueryBuilder('realm')
      .where({ id: MoreThan(after), source: Not('retired') })
      .orderBy('realm.id');
    const { rows, more } = await takeBoundedPage(later, limit, ['realm.document']);
    return { rows: await Promise.all(rows.map((row) => this.decode(row))), more };
  }

  /** Stores a realm's own document, and not its clients. */
  async put(tx: EntityManager, document: RealmDocument, source: Source): Promise<void> {
    const { id } = document;
    // An instance that had not yet seen an earlier realm of this id go may have written for it since.
    if (!(await tx.existsBy(RealmRow, { id }))) await this.lifecycles.removeRealm(tx, id);
    const stored = await this.codec.encode(document, `realm ${id}`);
    const { raw } = (await tx
      .createQueryBuilder()
      .insert()
      .into(RealmRow)
      .values({ id, source, ...stored, revision: nextRevision, last_client_revision: nextRevision })
      .orUpdate(['source', 'document', 'sealed_secrets', 'revision'], ['id'])
      .returning(['revision'])
      .execute()) as { raw: [Pick<RealmRow, 'revision'>] };
    for (const { instance } of this.discovery.getProviders({ metadataKey: FollowsRealms.KEY }))
      await (instance as RealmFollower).onRealmStored(tx, { document, source, revision: raw[0].revision });
  }

  /** Has every instance load the realm again. False if there is no such realm. */
  async touch(tx: EntityManager, id: string): Promise<boolean> {
    return (await tx.update(RealmRow, { id }, { revision: nextRevision })).affected === 1;
  }

  /**
   * The revision for a change to the realm's clients. The realm's row stays locked until the transaction ends, so these
   * revisions commit in order, and "all after revision N" misses none.
   */
  async advanceClientRevision(tx: EntityManager, id: string): Promise<string> {
    const { raw } = (await tx.update(
      RealmRow,
      { id },
      { last_client_revision: nextRevision },
      { returning: ['last_client_revision'] },
    )) as { raw: [Revisions] };
    return raw[0].last_client_revision;
  }

  /** Whether the realm is stored from the settings, with one of these fingerprints. */
  isConfiguredAs(tx: EntityManager, id: string, fingerprints: string[]): Promise<boolean> {
    return tx.existsBy(RealmRow, { id, source: 'config', config_fingerprint: Any(fingerprints) });
  }

  async setFingerprint(tx: EntityManager, id: string, config_fingerprint?: string): Promise<void> {
    await tx.update(RealmRow, { id }, { config_fingerprint });
  }

  /** Retires the realms that came from the settings, but for those kept. Returns the ids of those that it retired. */
  async retireConfigured(tx: EntityManager, kept: string[]): Promise<string[]> {
    const { raw } = (await tx.update(
      RealmRow,
      { source: 'config', id: Not(Any(kept)) },
      { source: 'retired', revision: nextRevision },
      { returning: ['id'] },
    )) as { raw: Pick<RealmRow, 'id'>[] };
    return raw.map(({ id }) => id);
  }

  private decode(row: RealmRow): Promise<RealmDocument> {
    return this.codec.decode(RealmDocument, row, `realm ${row.id}`);
  }
}
