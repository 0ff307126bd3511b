import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, Repository } from 'typeorm';
import { batchTable, findBatch } from '../../platform/database/batch-sql.js';
import { type PageRows, takeBoundedPage } from '../../platform/database/page-query.js';
import { OwnsTable } from '../../realms/storage/lifecycles.js';
import { type Grant, GrantRow } from './grant.entity.js';
import { combine, summarize, type Summary } from './summary.js';

const READ_AT_ONCE = 1000;
const BULKY = ['claims', 'authorization_details', 'resolved_details', 'wording'].map(
  (name) => `granted.${name}`,
);

/** A grant is withdrawn with its connection. A refresh token may last for ever, and so must the means to stop it. */
@Injectable()
@OwnsTable({ entity: GrantRow, holds: 'consents' })
export class GrantStore {
  constructor(@InjectRepository(GrantRow) private readonly grants: Repository<GrantRow>) {}

  async findPlain(tx: EntityManager, plainKeys: string[]): Promise<Grant[]> {
    const keys = plainKeys.map((plain_key) => ({ plain_key }));
    return (await findBatch(this.grants, keys, { lockIn: tx })).filter((grant) => grant !== undefined);
  }

  /** Adds new grants, and replaces those that have been widened. */
  async put(tx: EntityManager, grants: Grant[]): Promise<void> {
    if (grants.length === 0) return;
    const { columns, table, values } = batchTable(this.grants, grants);
    await tx.query(
      `INSERT INTO grants (${columns}) SELECT ${columns} FROM ${table}
       ON CONFLICT (id) DO UPDATE SET (scopes, claims, wording, abridged, source, event_id, updated_at) =
         (excluded.scopes, excluded.claims, excluded.wording, excluded.abridged, excluded.source, excluded.event_id, excluded.updated_at)`,
      values,
    );
  }

  /** What each of a person's connections adds up to, by its id. However many grants they have, few are held at once. */
  async summaries(realm_id: string, subject: string, connectionIds: string[]): Promise<Map<string, Summary>> {
    const summaries = new Map<string, Summary>();
    let page: PageRows<Grant> = { rows: [], more: connectionIds.length > 0 };
    while (page.more) {
      const next = this.grants
        .createQueryBuilder('granted')
        .where({ realm_id, subject, connection_id: Any(connectionIds) })
        .orderBy({ 'granted.updated_at': 'ASC', 'granted.id': 'ASC' });
      const last = page.rows.at(-1);
      if (last)
        next.andWhere('(granted.updated_at, granted.id) > (:at, :id)', { at: last.updated_at, id: last.id });
      page = await takeBoundedPage(next, READ_AT_ONCE, BULKY);

      for (const id of new Set(page.rows.map(({ connection_id }) => connection_id))) {
        const further = page.rows.filter(({ connection_id }) => connection_id === id).map(summarize);
        summaries.set(id, combine([summaries.get(id) ?? [], further].flat()));
      }
    }
    return summaries;
  }
}
