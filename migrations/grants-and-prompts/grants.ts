import type { QueryRunner } from 'typeorm';
import { asTable, batchesOf, reportedBatchesOf } from './batches.js';
import {
  ConnectionSplitter,
  type EarlierConnection,
  type GrantEvent,
  type NewGrant,
} from './connection-splitter.js';

/**
 * 0.1.0 had no connections, and 0.2.0 made them from its records in the background. This makes those that are still
 * missing. JSON is compared as text, because Postgres refuses to look into JSON that has a null character in it.
 */
export async function connectEarlierGrants(runner: QueryRunner): Promise<void> {
  await runner.query(`
    INSERT INTO connections AS stored
    SELECT gen_random_uuid(), realm_id, subject, client_id, min(first), max(last), '[]', '[]', '[]', '{"scopes":[],"claims":[]}', false
    FROM (
      SELECT realm_id, subject, client_id, created_at AS first, updated_at AS last FROM saved_consents
      WHERE NOT EXISTS (
        SELECT FROM connections
        WHERE (realm_id, subject, client_id) = (saved_consents.realm_id, saved_consents.subject, saved_consents.client_id)
      )
      UNION ALL
      SELECT realm_id, subject, client_id, occurred_at, occurred_at
      FROM consent_events event JOIN realms ON realms.id = realm_id LEFT JOIN connection_adoptions USING (realm_id)
      WHERE type = 'grant' AND subject IS NOT NULL AND (position IS NULL OR position > coalesce(after_position, 0))
        AND NOT starts_with(facts::text, '{"connection_id":')
        -- Deleting a client has withdrawn all that was granted to it, up to the end of that second.
        AND NOT EXISTS (
          SELECT FROM incarnations WHERE realm_id = event.realm_id AND client_id IN ('', event.client_id)
            AND occurred_at < date_trunc('second', namesake_ended_at) + interval '1 second'
        )
    ) earlier
    GROUP BY realm_id, subject, client_id
    ON CONFLICT (realm_id, subject, client_id) DO UPDATE
    SET first_granted_at = least(stored.first_granted_at, excluded.first_granted_at),
      last_granted_at = greatest(stored.last_granted_at, excluded.last_granted_at);
    ANALYZE connections;
  `);
}

const CONNECTIONS = `
  SELECT connections.*,
    (SELECT json_build_object('id', id, 'scopes', scopes, 'claims', claims) FROM saved_consents
     WHERE (realm_id, subject, client_id) = (connections.realm_id, connections.subject, connections.client_id)) AS saved,
    (SELECT document::text LIKE '%"implied_consent":true%' FROM clients
     WHERE (realm_id, client_id) = (connections.realm_id, connections.client_id)) AS implied
  FROM connections`;

/** OFFSET keeps Postgres to one look into the index for each connection, whatever its statistics say. */
const THEIR_EVENTS = `
  SELECT event.id, connections.id AS of_connection, occurred_at, facts
  FROM connections, LATERAL (
    SELECT * FROM consent_events WHERE (realm_id, subject) = (connections.realm_id, connections.subject) OFFSET 0
  ) event
  WHERE connections.id = ANY ($1) AND type = 'grant' AND event.client_id = connections.client_id AND occurred_at >= first_granted_at
  ORDER BY occurred_at, arrival`;

export async function makeGrants(runner: QueryRunner): Promise<void> {
  await runner.query('SET LOCAL jit = off');
  for await (const connections of reportedBatchesOf<EarlierConnection>(runner, 'connections', CONNECTIONS)) {
    const splitters = new Map(
      connections.map((connection) => [connection.id, new ConnectionSplitter(connection)]),
    );
    for await (const events of batchesOf<GrantEvent>(runner, 'events', THEIR_EVENTS, [[...splitters.keys()]]))
      await insert(
        runner,
        events.flatMap((event) => splitters.get(event.of_connection)?.add(event) ?? []),
      );
    await insert(
      runner,
      [...splitters.values()].flatMap((splitter) => splitter.rest()),
    );
  }
}

async function insert(runner: QueryRunner, grants: NewGrant[]): Promise<void> {
  if (grants.length === 0) return;
  const [table, values, columns] = asTable(grants, {
    id: 'uuid',
    realm_id: 'text',
    subject: 'text',
    client_id: 'text',
    connection_id: 'uuid',
    plain_key: 'text',
    source: 'text',
    event_ids: 'json',
    granted_at: 'timestamptz',
    updated_at: 'timestamptz',
    scopes: 'json',
    claims: 'json',
    resource: 'json',
    authorization_details: 'json',
    resolved_details: 'json',
    choices: 'json',
    wording: 'json',
    abridged: 'boolean',
    kind: 'text',
  });
  await runner.query(
    `INSERT INTO grants (${columns}, status, one_time) SELECT batch.*, 'active', false FROM ${table}`,
    values,
  );
}
