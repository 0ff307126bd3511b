import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '../platform/database/database.js';
import { Sweeper } from '../platform/database/sweeper.js';
import { randomToken } from '../platform/secrets.js';
import { Dependants } from '../realms/dependants.js';
import { Erasure } from '../saved-consent/erasure.js';
import type { ConsentRequestRow } from './consent-request.entity.js';
import type { ConsentView } from './consent-view.js';
import type { ConsentRequest } from './request/consent-request.js';

export interface OpenedRequest {
  request: ConsentRequest;
  holder: string;
  view: ConsentView;
  decide_by: Date;
  answer?: { response: string; at: Date };
}

/** Longer than any allowed clock skew, and than the life of a response. */
const GRACE_MS = 15 * 60_000;

const keepUntil = (request: ConsentRequest, decideBy = new Date(0)) =>
  new Date(Math.max(request.exp * 1000, decideBy.getTime()) + GRACE_MS);

const TOKEN = /^consent-[\w-]{43}$/;
const ID = /^[\w-]{43}$/;

@Injectable()
export class ConsentRequestStore {
  constructor(
    private readonly database: Database,
    sweeper: Sweeper,
    erasure: Erasure,
    dependants: Dependants,
  ) {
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
  async open(realmId: string, { request, holder, view, decide_by }: OpenedRequest): Promise<boolean> {
    const opened = await this.database.query(
      `INSERT INTO consent_requests AS stored (realm_id, id, subject, request, keep_until, holder, view, decide_by)
       VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
       ON CONFLICT (realm_id, id) DO UPDATE
       SET keep_until = $5, holder = $6, view = $7, decide_by = $8, request = $4
       WHERE stored.request IS NOT NULL AND stored.holder IS NULL
       RETURNING 1`,
      [
        realmId,
        request.id,
        request.subject,
        JSON.stringify(request),
        keepUntil(request, decide_by),
        holder,
        JSON.stringify(view),
        decide_by,
      ],
    );
    return opened.length > 0;
  }

  async findOpened(realmId: string, id: string): Promise<OpenedRequest | undefined> {
    if (!ID.test(id)) return undefined;
    const text =
      'SELECT request, holder, view, decide_by, response, decided_at FROM consent_requests WHERE realm_id = $1 AND id = $2';
    const [row] = await this.database.query<ConsentRequestRow>(text, [realmId, id]);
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

  /** True for the first caller alone. A second waits here until the first has committed. */
  async answer(sql: Sql, realmId: string, id: string, response: string, at: Date): Promise<boolean> {
    const answered = await sql.query(
      `UPDATE consent_requests SET response = $3, decided_at = $4
       WHERE realm_id = $1 AND id = $2 AND request IS NOT NULL AND response IS NULL RETURNING 1`,
      [realmId, id, response, at],
    );
    return answered.length > 0;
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
