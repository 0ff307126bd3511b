import type { MigrationInterface, QueryRunner } from 'typeorm';

export class UsedAssertions1797735600000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE used_assertions (
        digest bytea PRIMARY KEY,
        keep_until timestamptz NOT NULL
      );
      CREATE INDEX used_assertions_by_expiry ON used_assertions (keep_until);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE used_assertions');
  }
}
