import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Webhooks1797861600000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE webhook_endpoints (
        realm_id text NOT NULL,
        id text NOT NULL,
        revision bigint NOT NULL,
        destination text NOT NULL,
        position bigint NOT NULL,
        expired_events bigint NOT NULL,
        failures integer NOT NULL,
        next_attempt_at timestamptz,
        last_result json,
        holder uuid,
        held_until timestamptz,
        keep_until timestamptz,
        PRIMARY KEY (realm_id, id)
      );
      CREATE INDEX webhook_endpoints_by_expiry ON webhook_endpoints (keep_until) WHERE keep_until IS NOT NULL;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE webhook_endpoints');
  }
}
