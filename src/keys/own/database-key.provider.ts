import { Injectable, type OnModuleInit } from '@nestjs/common';
import { calculateJwkThumbprint, exportJWK, generateKeyPair } from 'jose';
import { Clock } from '../../platform/clock.js';
import { Database, type Sql } from '../../platform/database/database.js';
import { importJwk, type Use } from '../key.js';
import { SecretBox } from '../secret-box.js';
import { type KeyNeeds, KeyRing, type OwnKey, unmetNeeds } from './key-ring.js';
import { OwnKeyProvider } from './own-key.provider.js';
import type { RealmKeyRow } from './realm-key.entity.js';

/** Generates each realm's keys when it first needs them, and keeps them encrypted in Postgres. */
@Injectable()
export class DatabaseKeyProvider extends OwnKeyProvider implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly box: SecretBox,
    private readonly clock: Clock,
  ) {
    super();
  }

  /** Stops a start with the wrong secret before anything is written under it. */
  async onModuleInit(): Promise<void> {
    const [oldest] = await this.database.query<RealmKeyRow>(
      'SELECT * FROM realm_keys ORDER BY created_at LIMIT 1',
    );
    if (oldest) await this.open(oldest);
  }

  ringOf(realmId: string, needs: KeyNeeds): Promise<KeyRing> {
    return this.database.transaction(async (sql) => {
      // Instances that start together must end up with one set of keys.
      await sql.query(`SELECT pg_advisory_xact_lock(hashtext('consentry keys'), hashtext($1))`, [realmId]);
      const rows = await sql.query<RealmKeyRow>(
        'SELECT * FROM realm_keys WHERE realm_id = $1 ORDER BY created_at DESC, kid',
        [realmId],
      );
      const keys = await Promise.all(rows.map((row) => this.open(row)));
      for (const { use, alg } of unmetNeeds(keys, needs))
        keys.unshift(await this.generate(sql, realmId, use, alg));
      return new KeyRing(keys, needs);
    });
  }

  private async generate(sql: Sql, realmId: string, use: Use, alg: string): Promise<OwnKey> {
    const jwk = await exportJWK((await generateKeyPair(alg, { extractable: true })).privateKey);
    const kid = await calculateJwkThumbprint(jwk);
    await sql.query(
      'INSERT INTO realm_keys (realm_id, kid, use, alg, sealed_jwk, created_at) VALUES ($1, $2, $3, $4, $5, $6)',
      [realmId, kid, use, alg, await this.box.seal(jwk, placeOf(realmId, kid)), this.clock.now()],
    );
    return { ...importJwk(jwk, 'private'), kid, use, alg };
  }

  private async open({ realm_id, kid, use, alg, sealed_jwk }: RealmKeyRow): Promise<OwnKey> {
    const jwk = await this.box.open(sealed_jwk, placeOf(realm_id, kid));
    return { ...importJwk(jwk, 'private'), kid, use, alg };
  }
}

const placeOf = (realmId: string, kid: string) => `key ${kid} of realm ${realmId}`;
