import type { MigrationInterface, QueryRunner } from 'typeorm';

export class UsedProofs1797847200000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE used_proofs (
        digest bytea PRIMARY KEY,
        keep_until timestamptz NOT NULL
      );
      CREATE INDEX used_proofs_by_expiry ON used_proofs (keep_until);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE used_proofs');
  }
}
