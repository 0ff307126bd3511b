import type { MigrationInterface, QueryRunner } from 'typeorm';

/** It adds no column to a table that 0.1.0 reads with `SELECT *`, so instances of that release can go on running. */
export class IncarnationsAndRevocations1797760800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE incarnations (
        realm_id text NOT NULL REFERENCES realms ON DELETE CASCADE,
        client_id text NOT NULL,
        since bigint NOT NULL,
        namesake_ended_at timestamptz,
        departure text,
        PRIMARY KEY (realm_id, client_id)
      );

      CREATE TABLE deleted_realms (
        digest text PRIMARY KEY,
        deleted_at timestamptz NOT NULL,
        keep_until timestamptz NOT NULL
      );
      CREATE INDEX deleted_realms_by_expiry ON deleted_realms (keep_until);

      CREATE TABLE withdrawn_keys (
        realm_id text NOT NULL,
        digest text NOT NULL,
        PRIMARY KEY (realm_id, digest)
      );

      CREATE TABLE recent_revocations (
        realm_id text NOT NULL,
        subject text NOT NULL,
        client_id text NOT NULL,
        revoked_at timestamptz NOT NULL,
        keep_until timestamptz NOT NULL,
        PRIMARY KEY (realm_id, subject, client_id)
      );
      CREATE INDEX recent_revocations_by_expiry ON recent_revocations (keep_until);

      CREATE TABLE heartbeats (
        slot smallint PRIMARY KEY,
        beat_at timestamptz NOT NULL
      );

      ALTER TABLE pushed_requests ADD COLUMN revision bigint;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE pushed_requests DROP COLUMN revision;
      DROP TABLE heartbeats, recent_revocations, withdrawn_keys, deleted_realms, incarnations;
    `);
  }
}
