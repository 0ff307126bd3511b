import { Injectable } from '@nestjs/common';
import { calculateJwkThumbprint, exportJWK, generateKeyPair } from 'jose';
import type { EntityManager } from 'typeorm';
import { addSeconds, Clock } from '../../platform/clock.js';
import { Transactions } from '../../platform/database/transactions.js';
import { importJwk } from '../key.js';
import { SecretBox } from '../secret-box.js';
import { type KeyNeeds, type Need, unmetNeeds } from './key-ring.js';
import { isLasting, KeySchedule, type ScheduledKey } from './key-schedule.js';
import { OwnKeyProvider } from './own-key.provider.js';
import { RealmKeyStore } from './realm-key.store.js';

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
@Injectable()
export class DatabaseKeyProvider extends OwnKeyProvider {
  constructor(
    private readonly store: RealmKeyStore,
    private readonly transactions: Transactions,
    private readonly box: SecretBox,
    private readonly clock: Clock,
  ) {
    super();
  }

  faultsFor(): string[] {
    return [];
  }

  async scheduleOf(realmId: string, needs: KeyNeeds): Promise<KeySchedule> {
    const stored = new KeySchedule(await this.read(realmId), needs, this.clock);
    if (stored.meets(needs)) return stored;
    const keys = await this.transactions.administer(async (tx) =>
      this.complete(tx, realmId, await this.lock(tx, realmId), needs),
    );
    return new KeySchedule(keys, needs, this.clock);
  }

  async rotate(tx: EntityManager, realmId: string, needs: KeyNeeds, ifOlderThan?: Date): Promise<boolean> {
    const now = this.clock.now();
    const lasting = (await this.lock(tx, realmId)).filter(isLasting);
    if (ifOlderThan && !lasting.some(({ created_at = now }) => created_at <= ifOlderThan)) return false;

    // A signing key that is still waiting its turn is the successor already.
    const waiting = lasting.filter(({ use, active_from = now }) => use === 'sig' && active_from > now);
    await this.store.expire(
      tx,
      realmId,
      addSeconds(now, REPLACED_SECONDS),
      waiting.map(({ kid }) => kid),
    );
    for (const need of unmetNeeds(waiting, needs))
      await this.generate(tx, realmId, need, LEAD_SECONDS[need.use]);
    return true;
  }

  async replace(tx: EntityManager, realmId: string, needs: KeyNeeds, kid?: string): Promise<string[]> {
    const keys = await this.lock(tx, realmId);
    const doomed = keys.map((key) => key.kid).filter((each) => each === (kid ?? each));
    await this.store.delete(tx, realmId, doomed);
    await this.complete(
      tx,
      realmId,
      keys.filter((key) => !doomed.includes(key.kid)),
      needs,
    );
    return doomed;
  }

  private async lock(tx: EntityManager, realmId: string): Promise<ScheduledKey[]> {
    await this.store.lock(tx, realmId);
    return this.read(realmId, tx);
  }

  private async read(realmId: string, tx?: EntityManager): Promise<ScheduledKey[]> {
    const rows = await this.store.of(realmId, tx);
    return Promise.all(
      rows.map(async ({ kid, use, alg, sealed_jwk, created_at, active_from, expires_at }) => {
        const key = importJwk(await this.box.open(sealed_jwk, namePlace(realmId, kid)), 'private');
        return { ...key, kid, use, alg, created_at, active_from, expires_at };
      }),
    );
  }

  /** A key that has no predecessor to stand in for it is used at once. */
  private async complete(
    tx: EntityManager,
    realmId: string,
    keys: ScheduledKey[],
    needs: KeyNeeds,
  ): Promise<ScheduledKey[]> {
    for (const need of unmetNeeds(keys.filter(isLasting), needs)) await this.generate(tx, realmId, need, 0);
    return this.read(realmId, tx);
  }

  private async generate(
    tx: EntityManager,
    realmId: string,
    { use, alg }: Need,
    leadSeconds: number,
  ): Promise<void> {
    const jwk = await exportJWK((await generateKeyPair(alg, { extractable: true })).privateKey);
    const kid = await calculateJwkThumbprint(jwk);
    const now = this.clock.now();
    await this.store.add(tx, {
      realm_id: realmId,
      kid,
      use,
      alg,
      sealed_jwk: await this.box.seal(jwk, namePlace(realmId, kid)),
      created_at: now,
      active_from: addSeconds(now, leadSeconds),
      expires_at: null,
    });
  }
}

const namePlace = (realmId: string, kid: string) => `key ${kid} of realm ${realmId}`;
