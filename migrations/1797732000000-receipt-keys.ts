import type { MigrationInterface, QueryRunner } from 'typeorm';

export class ReceiptKeys1797732000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE receipt_keys (
        realm_id text NOT NULL,
        digest text NOT NULL,
        jwk json NOT NULL,
        PRIMARY KEY (realm_id, digest)
      )
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE receipt_keys');
  }
}
