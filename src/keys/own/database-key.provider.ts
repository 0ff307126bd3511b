import { calculateJwkThumbprint, exportJWK, generateKeyPair } from 'jose';
import { addSeconds, type Clock } from '../../platform/clock.js';
import type { Database, Sql } from '../../platform/database/database.js';
import { importJwk } from '../key.js';
import type { SecretBox } from '../secret-box.js';
import { type KeyNeeds, type Need, unmetNeeds } from './key-ring.js';
import { isLasting, KeySchedule, type ScheduledKey } from './key-schedule.js';
import { OwnKeyProvider } from './own-key.provider.js';
import type { RealmKeyRow } from './realm-key.entity.js';

/** How long a new key waits before it is put to use. */
export const LEAD_SECONDS = {
  /** Ping caches our JWKS for an hour. */
  sig: 2 * 3600,
  /** Every instance must be able to decrypt with it before any publishes it. */
  enc: 2,
};

/** Longer than a cached JWKS and a consent page can live together: a reload decrypts the request again. */
const REPLACED_SECONDS = 2 * 86_400;

/** Generates each realm's keys when it first needs them, and keeps them encrypted in Postgres. */
export class DatabaseKeyProvider extends OwnKeyProvider {
  constructor(
    private readonly database: Database,
    private readonly box: SecretBox,
    private readonly clock: Clock,
  ) {
    super();
  }

  async scheduleOf(realmId: string, needs: KeyNeeds): Promise<KeySchedule> {
    const stored = new KeySchedule(await this.read(this.database, realmId), needs, this.clock);
    if (stored.meets(needs)) return stored;
    const keys = await this.database.transaction(
      async (sql) => this.complete(sql, realmId, await this.lock(sql, realmId), needs),
      'slow',
    );
    return new KeySchedule(keys, needs, this.clock);
  }

  async rotate(sql: Sql, realmId: string, needs: KeyNeeds, ifOlderThan?: Date): Promise<boolean> {
    const now = this.clock.now();
    const lasting = (await this.lock(sql, realmId)).filter(isLasting);
    if (ifOlderThan && !lasting.some(({ created_at = now }) => created_at <= ifOlderThan)) return false;

    // A signing key that is still waiting its turn is the successor already.
    const waiting = lasting.filter(({ use, active_from = now }) => use === 'sig' && active_from > now);
    await sql.query(
      'UPDATE realm_keys SET expires_at = $3 WHERE realm_id = $1 AND expires_at IS NULL AND kid <> ALL ($2)',
      [realmId, waiting.map(({ kid }) => kid), addSeconds(now, REPLACED_SECONDS)],
    );
    for (const need of unmetNeeds(waiting, needs))
      await this.generate(sql, realmId, need, LEAD_SECONDS[need.use]);
    return true;
  }

  async replace(sql: Sql, realmId: string, needs: KeyNeeds, kid?: string): Promise<string[]> {
    const keys = await this.lock(sql, realmId);
    const doomed = keys.map((key) => key.kid).filter((each) => each === (kid ?? each));
    await sql.query('DELETE FROM realm_keys WHERE realm_id = $1 AND kid = ANY ($2)', [realmId, doomed]);
    await this.complete(
      sql,
      realmId,
      keys.filter((key) => !doomed.includes(key.kid)),
      needs,
    );
    return doomed;
  }

  /** Instances that start or rotate together must end up with one set of keys. */
  private async lock(sql: Sql, realmId: string): Promise<ScheduledKey[]> {
    await sql.query(`SELECT pg_advisory_xact_lock(hashtext('consentry keys'), hashtext($1))`, [realmId]);
    return this.read(sql, realmId);
  }

  private async read(sql: Sql, realmId: string): Promise<ScheduledKey[]> {
    const rows = await sql.query<RealmKeyRow>(
      'SELECT * FROM realm_keys WHERE realm_id = $1 ORDER BY created_at DESC, kid',
      [realmId],
    );
    return Promise.all(
      rows.map(async ({ kid, use, alg, sealed_jwk, created_at, active_from, expires_at }) => {
        const key = importJwk(await this.box.open(sealed_jwk, placeOf(realmId, kid)), 'private');
        return { ...key, kid, use, alg, created_at, active_from, expires_at };
      }),
    );
  }

  /** A key that has no predecessor to stand in for it is used at once. */
  private async complete(
    sql: Sql,
    realmId: string,
    keys: ScheduledKey[],
    needs: KeyNeeds,
  ): Promise<ScheduledKey[]> {
    for (const need of unmetNeeds(keys.filter(isLasting), needs)) await this.generate(sql, realmId, need, 0);
    return this.read(sql, realmId);
  }

  private async generate(sql: Sql, realmId: string, { use, alg }: Need, leadSeconds: number): Promise<void> {
    const jwk = await exportJWK((await generateKeyPair(alg, { extractable: true })).privateKey);
    const kid = await calculateJwkThumbprint(jwk);
    const now = this.clock.now();
    await sql.query(
      'INSERT INTO realm_keys (realm_id, kid, use, alg, sealed_jwk, created_at, active_from) VALUES ($1, $2, $3, $4, $5, $6, $7)',
      [
        realmId,
        kid,
        use,
        alg,
        await this.box.seal(jwk, placeOf(realmId, kid)),
        now,
        addSeconds(now, leadSeconds),
      ],
    );
  }
}

const placeOf = (realmId: string, kid: string) => `key ${kid} of realm ${realmId}`;
