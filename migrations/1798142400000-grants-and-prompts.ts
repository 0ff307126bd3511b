import type { MigrationInterface, QueryRunner } from 'typeorm';
import { connectEarlierGrants, makeGrants } from './grants-and-prompts/grants.js';
import { promptAuthorizations, rewritePrompts } from './grants-and-prompts/prompts.js';

/**
 * Connections become grants, and consent requests become prompts. It is one transaction, so a run that is killed
 * changes nothing. Instances of earlier releases decide nothing from the moment that it commits: every decision of
 * theirs needs a table that it renames, and their poll of the realms needs a column that it renames.
 */
export class GrantsAndPrompts1798142400000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      LOCK TABLE realms, incarnations, consent_requests, authorizations, connections, connection_adoptions,
        saved_consents, consent_events, consent_event_feeds, response_connections, recent_revocations;

      CREATE TABLE grants (
        id uuid PRIMARY KEY,
        realm_id text NOT NULL,
        subject text NOT NULL,
        client_id text NOT NULL,
        connection_id uuid NOT NULL,
        plain_key text,
        source text NOT NULL,
        event_ids json NOT NULL,
        granted_at timestamptz(3) NOT NULL,
        updated_at timestamptz(3) NOT NULL,
        scopes json NOT NULL,
        claims json NOT NULL,
        resource json NOT NULL,
        authorization_details json NOT NULL,
        resolved_details json NOT NULL,
        choices json NOT NULL,
        wording json NOT NULL,
        abridged boolean NOT NULL,
        status text NOT NULL,
        reference text,
        one_time boolean NOT NULL,
        terms_version text,
        expires_at timestamptz,
        ended_at timestamptz,
        replaced_by uuid,
        kind text NOT NULL DEFAULT '[]'
      );

      CREATE TABLE grant_references (
        realm_id text NOT NULL,
        digest text NOT NULL,
        grant_id uuid NOT NULL,
        one_time boolean NOT NULL,
        PRIMARY KEY (realm_id, digest)
      );
      ALTER TABLE consent_event_feeds ADD expired_position bigint NOT NULL DEFAULT 0;

      ALTER TABLE consent_requests RENAME TO prompts;
      ALTER TABLE prompts RENAME push_token TO token;
      ALTER TABLE prompts RENAME view TO page;
      ALTER TABLE prompts ADD requester text NOT NULL DEFAULT 'remote', ADD lookup json, ADD offer json,
        ADD answer json, ADD grant_id uuid, ADD connection_id uuid;
      ALTER TABLE prompts ALTER requester DROP DEFAULT;
      ALTER INDEX consent_requests_pkey RENAME TO prompts_pkey;
      ALTER INDEX consent_requests_by_token RENAME TO prompts_by_token;
      ALTER INDEX consent_requests_by_expiry RENAME TO prompts_by_expiry;
    `);

    await connectEarlierGrants(runner);
    await makeGrants(runner);
    await rewritePrompts(runner);
    await promptAuthorizations(runner);

    await runner.query(`
      CREATE INDEX grants_by_subject ON grants (realm_id, subject, client_id, status);
      CREATE INDEX grants_by_client ON grants (realm_id, client_id, granted_at);
      CREATE INDEX grants_by_time ON grants (realm_id, granted_at);
      CREATE INDEX grants_by_reference ON grants (realm_id, reference) WHERE reference IS NOT NULL;
      CREATE INDEX grants_by_expiry ON grants (expires_at) WHERE expires_at IS NOT NULL AND ended_at IS NULL;
      CREATE INDEX grants_by_end ON grants (realm_id, ended_at) WHERE ended_at IS NOT NULL;
      CREATE UNIQUE INDEX grants_by_plain_key ON grants (plain_key) WHERE plain_key IS NOT NULL;

      -- A saved consent has given its id to the grant that it belongs to.
      DROP INDEX saved_consents_by_subject;
      ALTER TABLE saved_consents ADD grant_id uuid, ADD resource json NOT NULL DEFAULT '[]',
        ADD resource_key text NOT NULL DEFAULT '', ADD terms_version text;
      ALTER TABLE saved_consents ALTER grant_id TYPE uuid USING id, ALTER grant_id SET NOT NULL;
      CREATE UNIQUE INDEX saved_consents_by_subject ON saved_consents (realm_id, subject, client_id, resource_key);

      ALTER TABLE connections DROP scopes, DROP claims, DROP transactions, DROP wording, DROP abridged;
      -- Postgres only hides a dropped column. This writes the table anew, so that what a person granted is stored once.
      CLUSTER connections USING connections_by_subject;
      DROP TABLE connection_adoptions, response_connections;

      ALTER TABLE incarnations RENAME TO generations;
      ALTER TABLE generations RENAME namesake_ended_at TO began_at;
      ALTER INDEX incarnations_pkey RENAME TO generations_pkey;
      -- 0.1.0 created a client without noting that it was back.
      UPDATE generations SET departure = NULL FROM clients
      WHERE (clients.realm_id, clients.client_id) = (generations.realm_id, generations.client_id);

      -- A realm's own generation outlasts the realm, under a digest of its id, so it also tells of a deleted realm.
      ALTER TABLE generations DROP CONSTRAINT incarnations_realm_id_fkey, ADD keep_until timestamptz;
      UPDATE generations SET realm_id = '', keep_until = now() + interval '2 days',
        client_id = translate(encode(sha256(convert_to(realm_id, 'UTF8')), 'base64'), '+/=', '-_')
      WHERE client_id = '';
      INSERT INTO generations (realm_id, client_id, since, began_at, keep_until)
      SELECT '', digest, 0, deleted_at, keep_until FROM deleted_realms ON CONFLICT DO NOTHING;
      DROP TABLE deleted_realms;
      CREATE INDEX generations_by_revision ON generations (realm_id, since);
      CREATE INDEX generations_by_expiry ON generations (keep_until);

      ALTER TABLE clients DROP CONSTRAINT clients_realm_id_fkey;
      ALTER TABLE realms RENAME clients_revision TO last_client_revision;
      ANALYZE grants, connections, saved_consents;
    `);
  }

  down(): Promise<void> {
    return Promise.reject(
      new Error('To go back to an earlier release, restore the backup from before the upgrade'),
    );
  }
}
