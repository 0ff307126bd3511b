import { randomBytes } from 'node:crypto';
import type { QueryRunner } from 'typeorm';
import { asTable, reportedBatchesOf } from './batches.js';
import type { AuthorizationState, ConsentRequest, View } from './earlier-shapes.js';

interface RequestRow {
  realm_id: string;
  id: string;
  request: ConsentRequest;
  page: View | null;
  response: string | null;
}

interface AuthorizationRow {
  id: string;
  realm_id: string;
  state: AuthorizationState;
  expires_at: Date;
}

/**
 * A response is repeated only while its connection exists. 0.1.0 noted none, so its responses get the one of their
 * person and client, or else, after a withdrawal, an id that no connection has.
 */
const CONNECTION_OF_RESPONSE = `CASE
  WHEN batch.requester = 'local' OR prompts.response IS NULL THEN NULL
  WHEN EXISTS (SELECT FROM response_connections WHERE (realm_id, request_id) = (batch.realm_id, batch.id))
    THEN (SELECT connection_id FROM response_connections WHERE (realm_id, request_id) = (batch.realm_id, batch.id))
  WHEN EXISTS (
    SELECT FROM recent_revocations WHERE (realm_id, subject) = (batch.realm_id, prompts.subject)
      AND client_id IN ('', batch.client_id) AND withdrawn_at >= prompts.decided_at
  ) OR EXISTS (
    SELECT FROM incarnations WHERE realm_id = batch.realm_id
      AND client_id IN ('', batch.client_id) AND namesake_ended_at >= prompts.decided_at
  ) THEN gen_random_uuid()
  ELSE (SELECT id FROM connections WHERE (realm_id, subject, client_id) = (batch.realm_id, prompts.subject, batch.client_id))
END`;

export async function rewritePrompts(runner: QueryRunner): Promise<void> {
  const rows = 'prompts WHERE request IS NOT NULL';
  for await (const batch of reportedBatchesOf<RequestRow>(runner, rows, `SELECT * FROM ${rows}`)) {
    const [table, values] = asTable(batch.map(asPrompt), {
      realm_id: 'text',
      id: 'text',
      requester: 'text',
      client_id: 'text',
      request: 'json',
      lookup: 'json',
      page: 'json',
      answer: 'json',
    });
    await runner.query(
      `UPDATE prompts SET (requester, request, lookup, page, answer) = (batch.requester, batch.request, batch.lookup, batch.page, batch.answer),
         connection_id = ${CONNECTION_OF_RESPONSE}
       FROM ${table} WHERE (prompts.realm_id, prompts.id) = (batch.realm_id, batch.id)`,
      values,
    );
  }
}

/** A request that is pushed and not yet opened is put to the person, even if a saved consent covers it. */
function asPrompt({ realm_id, id, request: earlier, page, response }: RequestRow) {
  const { id: _, ours, save_consent_enabled, lookup, remembering, ...request } = earlier;
  const sent = parametersIn(request.approval_uri);
  const { ui_locales, authorization_details, login_hint, id_token_hint, claims } = sent;
  // Our own page signed its response, and did not encrypt it.
  const answered = ours && response ? claimsIn(response) : undefined;
  return {
    realm_id,
    id,
    requester: ours ? 'local' : 'remote',
    client_id: request.client_id,
    request: {
      ...request,
      may_remember: save_consent_enabled && !authorization_details,
      ui_locales: typeof ui_locales === 'string' ? ui_locales.split(' ').filter(Boolean) : [],
      hints: { login_hint, id_token_hint, claims },
    },
    lookup,
    page: page
      ? { view: page, at: 0, saved_by: remembering?.by, saved_lifetime_seconds: remembering?.seconds }
      : undefined,
    answer: answered && {
      allow: answered.decision,
      scopes: answered.scopes,
      save: answered.save_consent,
      choices: answered.choices,
      declined_details: answered.declined_details,
    },
  };
}

/** Those of the query, and before them those of its request object. */
function parametersIn(approvalUri: string): Record<string, unknown> {
  const query = Object.fromEntries([...new URLSearchParams(approvalUri.replace(/^[^?]*/, ''))].reverse());
  return { ...query, ...claimsIn(query.request ?? '') };
}

const claimsIn = (jwt: string) =>
  parsed(Buffer.from(jwt.split('.')[1] ?? '', 'base64url').toString()) as Record<string, unknown> | undefined;

/** A parameter that holds JSON is text if it came in a query. */
function parsed(value: unknown): unknown {
  try {
    return typeof value === 'string' ? JSON.parse(value) : value;
  } catch {
    return undefined;
  }
}

/** What an authorization had asked moves into its prompt. It had none if another service asked, or if that has been swept. */
export async function promptAuthorizations(runner: QueryRunner): Promise<void> {
  const rows = `authorizations WHERE step = 'consent'`;
  for await (const batch of reportedBatchesOf<AuthorizationRow>(runner, rows, `SELECT * FROM ${rows}`)) {
    const [table, values] = asTable(batch.map(splitAuthorization), {
      authorization_id: 'text',
      state: 'json',
      realm_id: 'text',
      id: 'text',
      subject: 'text',
      keep_until: 'timestamptz',
      request: 'json',
      lookup: 'json',
      offer: 'json',
    });
    await runner.query(
      `WITH moved AS (UPDATE authorizations SET state = batch.state FROM ${table} WHERE authorizations.id = authorization_id)
       INSERT INTO prompts (realm_id, id, requester, subject, keep_until, request, lookup, offer)
       SELECT realm_id, id, 'local', subject, keep_until, request, lookup, offer FROM ${table}
       ON CONFLICT (realm_id, id) DO UPDATE SET offer = excluded.offer, keep_until = greatest(prompts.keep_until, excluded.keep_until)
       WHERE prompts.request IS NOT NULL`,
      values,
    );
  }
}

function splitAuthorization({ id: authorization_id, realm_id, state, expires_at }: AuthorizationRow) {
  const { client_id, params, scopes, started_at } = state;
  const {
    csrf,
    agent,
    approval_uri,
    view,
    lookup,
    at = started_at * 1000,
    saved_lifetime_seconds,
  } = state.consent;
  const id = state.consent.page_request_id ?? randomBytes(32).toString('base64url');
  const details = parsed(params.authorization_details);
  return {
    authorization_id,
    state: { ...state, consent: { prompt_id: id, csrf, agent } },
    realm_id,
    id,
    subject: view.subject,
    keep_until: expires_at,
    request: {
      subject: view.subject,
      client_id,
      scopes: scopes.map((name) => ({ name })),
      claims: state.claims ?? (scopes.includes('openid') ? parsed(params.claims) : undefined) ?? {},
      authorization_details: Array.isArray(details) && details.length > 0 ? details : undefined,
      resource: view.resource,
      may_remember: view.save_consent_enabled,
      exp: 0,
      approval_uri,
      ui_locales: [],
    },
    lookup,
    offer: { view, at, saved_lifetime_seconds },
  };
}
