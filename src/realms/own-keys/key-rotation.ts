import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { LEAD_SECONDS } from '../../keys/own/database-key.provider.js';
import { isLasting } from '../../keys/own/key-schedule.js';
import { OwnKeyProvider } from '../../keys/own/own-key.provider.js';
import { addSeconds, Clock } from '../../platform/clock.js';
import { Lifecycles } from '../storage/lifecycles.js';
import { Swept } from '../../platform/database/sweeper.js';
import { forEachDespiteFailures } from '../../platform/for-each.js';
import { notFound } from '../../platform/http/problem.js';
import { type Logger, LOGGER } from '../../platform/logger.js';
import { quote } from '../../platform/quote.js';
import type { Realm } from '../realm.js';
import { RealmRegistry } from '../realm.registry.js';
import { RealmStore } from '../storage/realm.store.js';
import type { KeyItem } from './keys.dto.js';

/** Rotates a realm's keys: on its schedule, when asked, and at once for a compromise. */
@Injectable()
@Swept('key_rotation')
export class KeyRotation {
  constructor(
    private readonly ownKeys: OwnKeyProvider,
    private readonly store: RealmStore,
    private readonly registry: RealmRegistry,
    private readonly lifecycles: Lifecycles,
    private readonly clock: Clock,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  list(realm: Realm): KeyItem[] {
    const now = this.clock.now();
    const { inUse } = realm.keys;
    return realm.keySchedule.live().map((key) => {
      const { kid, use, alg = null, created_at = null, active_from = null, expires_at = null } = key;
      const status = inUse.includes(key)
        ? 'active'
        : active_from && active_from > now
          ? 'pending'
          : 'replaced';
      return { kid, use, alg, status, created_at, active_from, expires_at };
    });
  }

  /** Resolves once the new encryption key is the published one. */
  async rotate(realm: Realm): Promise<KeyItem[]> {
    await this.change(realm, 'keys rotated', (tx) => this.ownKeys.rotate(tx, realm.id, realm.keyNeeds));
    await sleep(LEAD_SECONDS.enc * 1000);
    return this.list(await this.registry.current(realm.id));
  }

  async replaceCompromised(realm: Realm, kid?: string): Promise<KeyItem[]> {
    await this.change(realm, 'compromised keys replaced', async (tx) => {
      // First, so that a receipt key that is being published is either seen below, or not published at all.
      await this.store.touch(tx, realm.id);
      const destroyed = await this.ownKeys.replace(tx, realm.id, realm.keyNeeds, kid);
      // A key that was retired long ago is left only among those that verify receipts.
      const withdrawn = await this.lifecycles.distrustKeys(tx, realm.id, kid ? [kid] : destroyed);
      if (destroyed.length + withdrawn === 0) throw notFound(`key ${quote(kid)}`);
      return true;
    });
    return this.list(await this.registry.current(realm.id));
  }

  /** Rotates the keys that are due. */
  async sweep(now: Date): Promise<number> {
    await forEachDespiteFailures(this.registry.all(), async (realm) => {
      const period = realm.document.key_rotation_seconds;
      const madeBefore = addSeconds(now, -period);
      const due =
        period > 0 &&
        realm.keySchedule
          .live()
          .some((key) => isLasting(key) && key.created_at && key.created_at <= madeBefore);
      if (due)
        await this.change(realm, 'keys rotated on schedule', (tx) =>
          this.ownKeys.rotate(tx, realm.id, realm.keyNeeds, madeBefore),
        );
    });
    return 0;
  }

  /** The realm's revision changes in the same transaction, so no instance can miss the new keys. */
  private async change(
    { id }: Realm,
    message: string,
    work: (tx: EntityManager) => Promise<boolean>,
  ): Promise<void> {
    const changed = await this.store.write(async (tx) => (await work(tx)) && this.store.touch(tx, id));
    if (changed) this.logger.info({ realm: id }, message);
    await this.registry.refresh();
  }
}
