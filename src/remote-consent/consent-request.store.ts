import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, type FindOptionsWhere, IsNull, Not, Repository } from 'typeorm';
import { mayNameSubject } from '../oauth/named-subject.js';
import { batchTable, findBatch, winners } from '../platform/database/batch-sql.js';
import { Batcher } from '../platform/database/batcher.js';
import { type Lifecycle, OwnsTable } from '../platform/database/lifecycle.js';
import { WITH_SHORT_LOCK_WAIT } from '../platform/database/locks.js';
import { sift } from '../platform/database/sift.js';
import { Transactions } from '../platform/database/transactions.js';
import { randomToken } from '../platform/secrets.js';
import type { ConsentView } from '../presentation/consent-view.dto.js';
import { ConsentRequestRow } from './consent-request.entity.js';
import { type ConsentRequest, namesPerson } from './request/consent-request.js';

export interface GivenAnswer {
  response: string;
  at: Date;
}

export interface OpenedRequest {
  request: ConsentRequest;
  holder: string;
  view: ConsentView;
  decide_by: Date;
  answer?: GivenAnswer;
}

type Key = Pick<ConsentRequestRow, 'realm_id' | 'id'>;
export type Answer = Key & { response: string; decided_at: Date };
type Opening = Omit<ConsentRequestRow, 'push_token' | 'response' | 'decided_at'>;

const keyOf = ({ realm_id, id }: Key) => `${realm_id} ${id}`;

/** Longer than any allowed clock skew, and than the life of a response. */
const GRACE_MS = 15 * 60_000;

const keepUntil = (request: ConsentRequest, decideBy = new Date(0)) =>
  new Date(Math.max(request.exp * 1000, decideBy.getTime()) + GRACE_MS);

const TOKEN = /^consent-[\w-]{43}$/;
const ID = /^[\w-]{43}$/;

@Injectable()
@OwnsTable()
export class ConsentRequestStore {
  readonly lifecycle: Lifecycle<ConsentRequestRow>;
  private readonly reads = new Batcher((keys: Key[]) => findBatch(this.requests, keys));
  private readonly openings = new Batcher((rows: Opening[]) =>
    winners(rows, keyOf, (distinct) => this.claim(distinct)),
  );

  constructor(
    @InjectRepository(ConsentRequestRow) private readonly requests: Repository<ConsentRequestRow>,
    private readonly transactions: Transactions,
  ) {
    this.lifecycle = {
      table: requests,
      holds: 'flows',
      expiry: { at: 'keep_until' },
      onSubjectErased: (tx, realmId, subject) => this.erase(tx, realmId, subject),
      // An open page of a removed client can no longer be decided: see Incarnations.
      onClientsRemoved: 'keep',
      onRealmRemoved: 'delete',
    };
  }

  /** Returns the request's token, the same one for a retry, or undefined if the request is spent. */
  push(realm_id: string, request: ConsentRequest): Promise<string | undefined> {
    const key = { realm_id, id: request.id };
    const push_token = `consent-${randomToken()}`;
    const row = {
      ...key,
      subject: request.subject,
      request: request as object,
      keep_until: keepUntil(request),
      push_token,
    };
    return this.transactions.run(async (tx) => {
      const { raw } = (await tx
        .createQueryBuilder()
        .insert()
        .into(ConsentRequestRow)
        .values(row)
        .orIgnore()
        .returning(['id'])
        .execute()) as { raw: Key[] };
      if (raw.length > 0) return push_token;

      // It has been pushed before, or has arrived through the browser.
      const undecided = { ...key, request: Not(IsNull()), response: IsNull() };
      await tx.update(ConsentRequestRow, { ...undecided, push_token: IsNull() }, { push_token });
      return (await tx.findOneBy(ConsentRequestRow, undecided))?.push_token ?? undefined;
    });
  }

  /** Stores a request before the bank is asked about it, so that an erasure meanwhile finds it. */
  async reserve(realm_id: string, request: ConsentRequest): Promise<void> {
    const row = {
      realm_id,
      id: request.id,
      subject: request.subject,
      request: request as object,
      keep_until: keepUntil(request),
    };
    await this.transactions.run((tx) =>
      tx.createQueryBuilder().insert().into(ConsentRequestRow).values(row).orIgnore().execute(),
    );
  }

  /** Gives a reserved request the bank's answer. False if its person has been erased. */
  async complete(tx: EntityManager, realm_id: string, request: ConsentRequest): Promise<boolean> {
    const reserved = { realm_id, id: request.id, request: Not(IsNull()) };
    return (await tx.update(ConsentRequestRow, reserved, { request: request as object })).affected === 1;
  }

  async findPushed(realm_id: string, push_token: string): Promise<ConsentRequest | undefined> {
    const row = TOKEN.test(push_token) ? await this.requests.findOneBy({ realm_id, push_token }) : null;
    return row?.request ?? undefined;
  }

  /** True for the first caller alone. */
  open(realm_id: string, { request, holder, view, decide_by }: OpenedRequest): Promise<boolean> {
    const { id, subject } = request;
    return this.openings.add({
      realm_id,
      id,
      subject,
      request,
      holder,
      view,
      decide_by,
      keep_until: keepUntil(request, decide_by),
    });
  }

  /** False also for a request whose person has been erased. */
  async isUnopened(realm_id: string, id: string): Promise<boolean> {
    const row = await this.reads.add({ realm_id, id });
    return !row || (row.request !== null && row.holder === null);
  }

  async findOpened(realm_id: string, id: string): Promise<OpenedRequest | undefined> {
    const row = ID.test(id) ? await this.reads.add({ realm_id, id }) : undefined;
    if (!row?.request || !row.holder || !row.view || !row.decide_by) return undefined;
    const { request, holder, view, decide_by, response, decided_at } = row;
    return {
      request,
      holder,
      view,
      decide_by,
      answer: response && decided_at ? { response, at: decided_at } : undefined,
    };
  }

  /** True for the first answer to each request alone. */
  answer(tx: EntityManager, answers: Answer[]): Promise<boolean[]> {
    return winners(answers, keyOf, async (distinct) => {
      const { table, values } = batchTable(this.requests, distinct);
      const [answered] = await tx.query<[Key[]]>(
        `UPDATE consent_requests stored SET response = batch.response, decided_at = batch.decided_at FROM ${table}
         WHERE (stored.realm_id, stored.id) = (batch.realm_id, batch.id) AND stored.request IS NOT NULL AND stored.response IS NULL
         RETURNING stored.realm_id, stored.id`,
        values,
      );
      return answered;
    });
  }

  /** The bare row stays, so that erasure does not let a request be used again. */
  async blank(tx: EntityManager, which: FindOptionsWhere<ConsentRequestRow>): Promise<void> {
    await tx.update(ConsentRequestRow, which, {
      subject: null,
      request: null,
      holder: null,
      view: null,
      response: null,
    });
  }

  private async erase(tx: EntityManager, realm_id: string, subject: string): Promise<void> {
    await this.blank(tx, { realm_id, subject });
    const naming = await sift(
      tx,
      ConsentRequestRow,
      { realm_id, request: mayNameSubject(subject) },
      ({ request }) => request !== null && namesPerson(request, subject),
    );
    await this.blank(tx, { realm_id, id: Any(naming.map(({ id }) => id)) });
  }

  /** Gives each request its holder, unless it has one. A pushed request has a row already. */
  private claim(openings: Opening[]): Promise<Key[]> {
    const { columns, table, values } = batchTable(this.requests, openings);
    return this.requests.query(
      `INSERT INTO consent_requests AS stored (${columns}) SELECT ${columns} FROM ${table} WHERE ${WITH_SHORT_LOCK_WAIT}
       ON CONFLICT (realm_id, id) DO UPDATE SET request = excluded.request, keep_until = excluded.keep_until,
         holder = excluded.holder, view = excluded.view, decide_by = excluded.decide_by
       WHERE stored.request IS NOT NULL AND stored.holder IS NULL
       RETURNING realm_id, id`,
      values,
    );
  }
}
