import type { MigrationInterface, QueryRunner } from 'typeorm';

/**
 * These tables have no foreign key to `realms`: every login would lock the one row that they all name, and a
 * realm that leaves the settings must not take its history with it.
 */
export class Consent1797728400000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE consent_requests (
        realm_id text NOT NULL,
        id text NOT NULL,
        keep_until timestamptz NOT NULL,
        push_token text,
        subject text,
        request json,
        holder text,
        view json,
        decide_by timestamptz,
        response text,
        decided_at timestamptz,
        PRIMARY KEY (realm_id, id)
      );
      CREATE UNIQUE INDEX consent_requests_by_token ON consent_requests (push_token) WHERE push_token IS NOT NULL;
      CREATE INDEX consent_requests_by_expiry ON consent_requests (keep_until);

      CREATE TABLE saved_consents (
        id uuid PRIMARY KEY,
        realm_id text NOT NULL,
        subject text NOT NULL,
        client_id text NOT NULL,
        scopes text[] NOT NULL,
        claims json NOT NULL,
        created_at timestamptz NOT NULL,
        updated_at timestamptz NOT NULL,
        expires_at timestamptz
      );
      CREATE UNIQUE INDEX saved_consents_by_subject ON saved_consents (realm_id, subject, client_id);
      CREATE INDEX saved_consents_by_client ON saved_consents (realm_id, client_id, subject);
      CREATE INDEX saved_consents_by_expiry ON saved_consents (expires_at) WHERE expires_at IS NOT NULL;

      CREATE TABLE consent_events (
        id uuid PRIMARY KEY,
        realm_id text NOT NULL,
        arrival bigserial,
        position bigint,
        type text NOT NULL,
        occurred_at timestamptz NOT NULL,
        client_id text NOT NULL,
        consent_id uuid,
        subject text,
        facts json
      );
      CREATE UNIQUE INDEX consent_events_feed ON consent_events (realm_id, position) WHERE position IS NOT NULL;
      CREATE INDEX consent_events_unplaced ON consent_events (realm_id, arrival) WHERE position IS NULL;
      CREATE INDEX consent_events_by_subject ON consent_events (realm_id, subject, position);

      CREATE TABLE consent_event_feeds (
        realm_id text PRIMARY KEY,
        last_position bigint NOT NULL
      );

      CREATE FUNCTION refuse_event_change() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN RAISE EXCEPTION 'consent events are append-only'; END
      $$;
      CREATE TRIGGER consent_events_append_only BEFORE UPDATE ON consent_events FOR EACH ROW
        WHEN (
          (OLD.id, OLD.realm_id, OLD.arrival, OLD.type, OLD.occurred_at, OLD.client_id, OLD.consent_id)
            IS DISTINCT FROM (NEW.id, NEW.realm_id, NEW.arrival, NEW.type, NEW.occurred_at, NEW.client_id, NEW.consent_id)
          OR (OLD.position IS NOT NULL AND OLD.position IS DISTINCT FROM NEW.position)
          OR ((NEW.subject IS NOT NULL OR NEW.facts IS NOT NULL)
            AND (OLD.subject, OLD.facts::text) IS DISTINCT FROM (NEW.subject, NEW.facts::text))
        )
        EXECUTE FUNCTION refuse_event_change();
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE consent_event_feeds, consent_events, saved_consents, consent_requests;
      DROP FUNCTION refuse_event_change;
    `);
  }
}
