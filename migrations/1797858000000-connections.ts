import type { MigrationInterface, QueryRunner } from 'typeorm';

/**
 * It only notes which realms have grants from before. Reading their history here would keep the tables that other
 * migrations change locked for minutes, so the service does that, in small steps.
 */
export class Connections1797858000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE connections (
        id uuid PRIMARY KEY,
        realm_id text NOT NULL,
        subject text NOT NULL,
        client_id text NOT NULL,
        first_granted_at timestamptz NOT NULL,
        last_granted_at timestamptz NOT NULL,
        scopes json NOT NULL,
        claims json NOT NULL,
        transactions json NOT NULL,
        wording json NOT NULL,
        abridged boolean NOT NULL
      );
      CREATE UNIQUE INDEX connections_by_subject ON connections (realm_id, subject, client_id);
      CREATE INDEX connections_by_client ON connections (realm_id, client_id);

      CREATE TABLE connection_adoptions (
        realm_id text PRIMARY KEY,
        after_consent text[],
        after_position bigint NOT NULL,
        first_pass boolean NOT NULL
      );
      INSERT INTO connection_adoptions SELECT id, '{}', 0, true FROM realms;

      CREATE TABLE connection_links (
        digest text PRIMARY KEY,
        realm_id text NOT NULL,
        subject text NOT NULL,
        locale text,
        return_to text,
        session_digest text,
        last_withdrawn json,
        expires_at timestamptz NOT NULL
      );
      CREATE UNIQUE INDEX connection_links_by_session ON connection_links (session_digest);
      CREATE INDEX connection_links_by_expiry ON connection_links (expires_at);

      ALTER TABLE recent_revocations ADD COLUMN withdrawn_at timestamptz;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE recent_revocations DROP COLUMN withdrawn_at;
      DROP TABLE connection_links, connection_adoptions, connections;
    `);
  }
}
