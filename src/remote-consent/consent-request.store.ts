import { Injectable } from '@nestjs/common';
import { Batcher, columnsOf, winners } from '../platform/database/batcher.js';
import { Database, type Sql } from '../platform/database/database.js';
import { SharedLookup } from '../platform/database/shared-lookup.js';
import { Sweeper } from '../platform/database/sweeper.js';
import { randomToken } from '../platform/secrets.js';
import type { ConsentView } from '../presentation/consent-view.dto.js';
import { Dependants } from '../realms/dependants.js';
import { Erasure } from '../saved-consent/erasure.js';
import type { ConsentRequestRow } from './consent-request.entity.js';
import type { ConsentRequest } from './request/consent-request.js';

export interface OpenedRequest {
  request: ConsentRequest;
  holder: string;
  view: ConsentView;
  decide_by: Date;
  answer?: { response: string; at: Date };
}

interface Key {
  realmId: string;
  id: string;
}

export type Answer = Key & { response: string; at: Date };
type Opening = Key & OpenedRequest;

const keyOf = ({ realmId, id }: Key) => `${realmId} ${id}`;
const KEY_COLUMNS = [(row: Key) => row.realmId, (row: Key) => row.id];
const RETURNING_KEY = `RETURNING stored.realm_id || ' ' || stored.id AS key`;

/** Longer than any allowed clock skew, and than the life of a response. */
const GRACE_MS = 15 * 60_000;

const keepUntil = (request: ConsentRequest, decideBy = new Date(0)) =>
  new Date(Math.max(request.exp * 1000, decideBy.getTime()) + GRACE_MS);

const TOKEN = /^consent-[\w-]{43}$/;
const ID = /^[\w-]{43}$/;

@Injectable()
export class ConsentRequestStore {
  private readonly openings = new Batcher((rows: Opening[]) =>
    winners(rows, keyOf, (distinct) => this.upsert(distinct)),
  );
  private readonly byId: SharedLookup<ConsentRequestRow, 'realm_id' | 'id'>;

  constructor(
    private readonly database: Database,
    sweeper: Sweeper,
    erasure: Erasure,
    dependants: Dependants,
  ) {
    this.byId = new SharedLookup(database, 'consent_requests', ['realm_id', 'id']);
    erasure.add((sql, realmId, subject) => this.erase(sql, realmId, subject));
    sweeper.addTable('consent_requests', 'keep_until');
    dependants.addRealmTables('consent_requests');
  }

  /** Returns the request's token, the same one for a retry, or undefined if the request is spent. */
  async push(realmId: string, request: ConsentRequest): Promise<string | undefined> {
    const [row] = await this.database.query<{ push_token: string }>(
      `INSERT INTO consent_requests AS stored (realm_id, id, subject, request, keep_until, push_token)
       VALUES ($1, $2, $3, $4, $5, $6)
       ON CONFLICT (realm_id, id) DO UPDATE SET push_token = coalesce(stored.push_token, excluded.push_token)
       WHERE stored.request IS NOT NULL AND stored.response IS NULL
       RETURNING push_token`,
      [
        realmId,
        request.id,
        request.subject,
        JSON.stringify(request),
        keepUntil(request),
        `consent-${randomToken()}`,
      ],
    );
    return row?.push_token;
  }

  async findPushed(realmId: string, token: string): Promise<ConsentRequest | undefined> {
    if (!TOKEN.test(token)) return undefined;
    const [row] = await this.database.query<Pick<ConsentRequestRow, 'request'>>(
      'SELECT request FROM consent_requests WHERE realm_id = $1 AND push_token = $2',
      [realmId, token],
    );
    return row?.request ?? undefined;
  }

  /** True for the first caller alone. */
  open(realmId: string, opened: OpenedRequest): Promise<boolean> {
    return this.openings.add({ realmId, id: opened.request.id, ...opened });
  }

  async findOpened(realmId: string, id: string): Promise<OpenedRequest | undefined> {
    const row = ID.test(id) ? await this.byId.find({ realm_id: realmId, id }) : undefined;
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

  /** True for the first answer to each request alone. A second waits here until the first has committed. */
  answer(sql: Sql, answers: Answer[]): Promise<boolean[]> {
    const text = `UPDATE consent_requests stored SET response = answer.response, decided_at = answer.at
      FROM unnest($1::text[], $2::text[], $3::text[], $4::timestamptz[]) answer (realm_id, id, response, at)
      WHERE stored.realm_id = ANY ($1) AND stored.id = ANY ($2) AND (stored.realm_id, stored.id) = (answer.realm_id, answer.id)
        AND stored.request IS NOT NULL AND stored.response IS NULL ${RETURNING_KEY}`;
    return winners(answers, keyOf, (rows) =>
      sql.query(
        text,
        columnsOf(
          rows,
          ...KEY_COLUMNS,
          (row) => row.response,
          (row) => row.at,
        ),
      ),
    );
  }

  private upsert(openings: Opening[]): Promise<{ key: string }[]> {
    return this.database.query(
      `INSERT INTO consent_requests AS stored (realm_id, id, subject, request, keep_until, holder, view, decide_by)
       SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::json[], $5::timestamptz[], $6::text[], $7::json[], $8::timestamptz[])
       ON CONFLICT (realm_id, id) DO UPDATE SET (request, keep_until, holder, view, decide_by) =
         (excluded.request, excluded.keep_until, excluded.holder, excluded.view, excluded.decide_by)
       WHERE stored.request IS NOT NULL AND stored.holder IS NULL ${RETURNING_KEY}`,
      columnsOf(
        openings,
        ...KEY_COLUMNS,
        ({ request }) => request.subject,
        ({ request }) => JSON.stringify(request),
        ({ request, decide_by }) => keepUntil(request, decide_by),
        ({ holder }) => holder,
        ({ view }) => JSON.stringify(view),
        ({ decide_by }) => decide_by,
      ),
    );
  }

  /** The bare row stays, so that erasure does not let a request be used again. */
  private async erase(sql: Sql, realmId: string, subject: string): Promise<void> {
    await sql.query(
      `UPDATE consent_requests SET subject = NULL, request = NULL, holder = NULL, view = NULL, response = NULL
       WHERE realm_id = $1 AND subject = $2`,
      [realmId, subject],
    );
  }
}
