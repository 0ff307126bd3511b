import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { isUUID } from 'class-validator';
import { Any, type EntityManager, Not, Repository, type SelectQueryBuilder } from 'typeorm';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { Clock } from '../../platform/clock.js';
import { batchTable, findBatch } from '../../platform/database/batch-sql.js';
import { Batcher } from '../../platform/database/batcher.js';
import { type PageRows, takeBoundedPage } from '../../platform/database/page-query.js';
import { OwnsTable, type TableOwner } from '../../realms/storage/lifecycles.js';
import type { Question } from '../decision.js';
import { type Grant, GrantRow, type GrantStatus, isActiveAt } from './grant.entity.js';
import { resourceKey } from './grant.js';
import { combine, latestGrants, summarize, type Summary } from './summary.js';

const READ_AT_ONCE = 500;
const BULKY = ['claims', 'authorization_details', 'resolved_details', 'wording'].map(
  (name) => `granted.${name}`,
);

/** Each member that is present must match. */
export type GrantFilter = Partial<Pick<Grant, 'subject' | 'client_id' | 'status'> & { reference: string }>;

/** What names a client's grants, other than an id. */
type Name = 'subject' | 'reference';

const HAS_STATUS: Record<GrantStatus, string> = {
  active: isActiveAt(':now'),
  expired: `(status = 'expired' OR (status = 'active' AND expires_at <= :now))`,
  withdrawn: `status = 'withdrawn'`,
  replaced: `status = 'replaced'`,
};

@Injectable()
@OwnsTable({ entity: GrantRow, holds: 'history' })
export class GrantStore implements TableOwner {
  private readonly reads = new Batcher((keys: { id: string }[]) => findBatch(this.grants, keys));
  private readonly activeReads = {
    subject: new Batcher((keys: Partial<Grant>[]) => this.readActive('subject', keys)),
    reference: new Batcher((keys: Partial<Grant>[]) => this.readActive('reference', keys)),
  };

  constructor(
    @InjectRepository(GrantRow) private readonly grants: Repository<GrantRow>,
    private readonly clock: Clock,
  ) {}

  /** Their active grants have been withdrawn by now, with their connections. */
  async onSubjectErased(tx: EntityManager, realm_id: string, subject: string): Promise<void> {
    await tx.delete(GrantRow, { realm_id, subject, status: Not('active') });
  }

  /** It asks Postgres every time, so that a withdrawal holds on every instance as soon as it is answered. */
  async find(realmId: string, id: string): Promise<Grant | undefined> {
    const grant = isUUID(id, 'loose') ? await this.reads.add({ id }) : undefined;
    return grant?.realm_id === realmId ? grant : undefined;
  }

  findAll(ids: string[], tx = this.grants.manager): Promise<Grant[]> {
    return ids.length > 0 ? tx.findBy(GrantRow, { id: Any(ids) }) : Promise.resolve([]);
  }

  /** Newest first, from after the given time and id. */
  list(
    realm_id: string,
    filter: GrantFilter,
    limit: number,
    [at, id]: string[] = [],
  ): Promise<PageRows<Grant>> {
    const query = this.matching(realm_id, filter);
    if (at)
      query.andWhere('granted.granted_at <= :at AND (granted.granted_at < :at OR granted.id < :id)', {
        at,
        id,
      });
    return takeBoundedPage(query, limit, BULKY);
  }

  /** A client's active grants of one person or one reference, newest first. Like `find`, it asks Postgres every time. */
  findActive(realm_id: string, client_id: string, by: Name, name: string): Promise<Grant[]> {
    return this.activeReads[by].add({ realm_id, client_id, [by]: name });
  }

  async findLatest(realm_id: string, filter: GrantFilter): Promise<Grant | undefined> {
    return (await this.matching(realm_id, filter).limit(1).getOne()) ?? undefined;
  }

  /** The active grant that a plain approval would widen. */
  async findWidened(question: Question): Promise<Grant | undefined> {
    const { realm_id, subject, client_id, resource } = question;
    const plain = await this.matching(realm_id, { subject, client_id, status: 'active' })
      .andWhere('plain_key IS NOT NULL')
      .getMany();
    return plain.find((grant) => resourceKey(grant.resource) === resourceKey(resource));
  }

  async lockPlain(tx: EntityManager, plainKeys: string[]): Promise<Grant[]> {
    const keys = plainKeys.map((plain_key) => ({ plain_key }));
    return (await findBatch(this.grants, keys, { lockIn: tx })).filter((grant) => grant !== undefined);
  }

  /** Adds new grants, and replaces those that have been widened. */
  async put(tx: EntityManager, grants: Grant[]): Promise<void> {
    if (grants.length === 0) return;
    const { columns, table, values } = batchTable(this.grants, grants);
    await tx.query(
      `INSERT INTO grants (${columns}) SELECT ${columns} FROM ${table}
       ON CONFLICT (id) DO UPDATE SET (${columns}) = (${columns.replace(/\w+/g, 'excluded.$&')})`,
      values,
    );
  }

  /** What each of a person's connections adds up to, by its id. Only the latest grants of each kind are read, a few at a time. */
  async summaries(
    realm_id: string,
    subject: string,
    connectionIds: string[],
  ): Promise<Map<string, Summary & { grants: Grant[] }>> {
    const summaries = new Map<string, Summary & { grants: Grant[] }>();
    const latest = await this.grants.query<{ id: string; connection_id: string; is_beyond: boolean }[]>(
      `SELECT id, connection_id, place > $5 AS is_beyond FROM (
         SELECT id, connection_id, row_number() OVER (PARTITION BY connection_id, kind ORDER BY updated_at DESC) AS place
         FROM grants WHERE realm_id = $1 AND subject = $2 AND connection_id = ANY ($3) AND ${isActiveAt('$4')}
       ) ranked WHERE place <= $5 + 1`,
      [realm_id, subject, connectionIds, this.clock.now(), OAUTH_LIMITS.scopes],
    );
    for (const { connection_id } of latest.filter(({ is_beyond }) => is_beyond))
      summaries.set(connection_id, { ...combine([]), grants: [], abridged: true });

    const ids = latest.filter(({ is_beyond }) => !is_beyond).map(({ id }) => id);
    let page: PageRows<Grant> = { rows: [], more: ids.length > 0 };
    while (page.more) {
      const next = this.grants
        .createQueryBuilder('granted')
        .where({ id: Any(ids) })
        .orderBy({ 'granted.granted_at': 'ASC', 'granted.id': 'ASC' });
      const last = page.rows.at(-1);
      if (last)
        next.andWhere('(granted.granted_at, granted.id) > (:at, :id)', { at: last.granted_at, id: last.id });
      page = await takeBoundedPage(next, READ_AT_ONCE, BULKY);

      for (const id of new Set(page.rows.map(({ connection_id }) => connection_id))) {
        const further = page.rows.filter(({ connection_id }) => connection_id === id);
        const sofar = summaries.get(id);
        summaries.set(id, {
          ...combine([sofar ?? [], further.map(summarize)].flat()),
          grants: latestGrants([...(sofar?.grants ?? []), ...further]),
        });
      }
    }
    return summaries;
  }

  /** `OFFSET 0` keeps the planner to one look in an index for each key, whatever its statistics say. */
  private async readActive(by: Name, keys: Partial<Grant>[]): Promise<Grant[][]> {
    const { columns, table, values } = batchTable(this.grants, keys);
    const found = await this.grants.query<Grant[]>(
      `SELECT found.* FROM (SELECT DISTINCT ${columns} FROM ${table}) named, LATERAL (
         SELECT * FROM grants WHERE (realm_id, client_id, ${by}) = (named.realm_id, named.client_id, named.${by})
           AND ${isActiveAt('$4')} OFFSET 0
       ) found ORDER BY granted_at DESC, id DESC`,
      [...values, this.clock.now()],
    );
    const members = ['realm_id', 'client_id', by] as const;
    return keys.map((key) => found.filter((grant) => members.every((name) => grant[name] === key[name])));
  }

  private matching(
    realm_id: string,
    { subject, client_id, reference, status }: GrantFilter,
  ): SelectQueryBuilder<GrantRow> {
    const query = this.grants
      .createQueryBuilder('granted')
      .where({
        realm_id,
        ...(subject && { subject }),
        ...(client_id && { client_id }),
        ...(reference && { reference }),
      })
      .orderBy({ 'granted.granted_at': 'DESC', 'granted.id': 'DESC' });
    return status ? query.andWhere(HAS_STATUS[status], { now: this.clock.now() }) : query;
  }
}
