import type { MigrationInterface, QueryRunner } from 'typeorm';

export class RealmsAndKeys1797724800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE SEQUENCE document_revisions;

      CREATE TABLE realms (
        id text PRIMARY KEY,
        source text NOT NULL,
        document json NOT NULL,
        sealed_secrets text,
        revision bigint NOT NULL,
        clients_revision bigint NOT NULL,
        config_fingerprint text
      );

      CREATE TABLE clients (
        realm_id text NOT NULL REFERENCES realms ON DELETE CASCADE,
        client_id text NOT NULL,
        source text NOT NULL,
        document json NOT NULL,
        sealed_secrets text,
        revision bigint NOT NULL,
        PRIMARY KEY (realm_id, client_id)
      );
      CREATE INDEX clients_by_revision ON clients (realm_id, revision);

      CREATE TABLE realm_keys (
        realm_id text NOT NULL,
        kid text NOT NULL,
        use text NOT NULL,
        alg text NOT NULL,
        sealed_jwk text NOT NULL,
        created_at timestamptz NOT NULL,
        active_from timestamptz NOT NULL,
        expires_at timestamptz,
        PRIMARY KEY (realm_id, kid)
      );
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE realm_keys, clients, realms; DROP SEQUENCE document_revisions');
  }
}
