import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Authorizations1797739200000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE pushed_requests (
        id text PRIMARY KEY,
        realm_id text NOT NULL,
        client_id text NOT NULL,
        params json,
        signed boolean NOT NULL,
        expires_at timestamptz NOT NULL,
        keep_until timestamptz NOT NULL
      );
      CREATE INDEX pushed_requests_by_expiry ON pushed_requests (keep_until);

      CREATE TABLE authorizations (
        id text PRIMARY KEY,
        realm_id text NOT NULL,
        client_id text NOT NULL,
        step text NOT NULL,
        subject text,
        state json NOT NULL,
        expires_at timestamptz NOT NULL
      );
      CREATE INDEX authorizations_by_expiry ON authorizations (expires_at);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE authorizations, pushed_requests');
  }
}
