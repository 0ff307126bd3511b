import type { MigrationInterface, QueryRunner } from 'typeorm';

/** A table of its own, since instances of 0.1.0 would fail if `consent_requests` gained a column. */
export class ResponseConnections1798106400000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE response_connections (
        realm_id text NOT NULL,
        request_id text NOT NULL,
        connection_id uuid,
        keep_until timestamptz NOT NULL,
        PRIMARY KEY (realm_id, request_id)
      );
      CREATE INDEX response_connections_by_expiry ON response_connections (keep_until);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE response_connections');
  }
}
