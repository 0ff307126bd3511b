import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Outbox } from '../consents/history/outbox.js';
import { SecretBox } from '../keys/secret-box.js';
import { addSeconds, Clock } from '../platform/clock.js';
import { FollowsRealms, type RealmFollower, type StoredRealm } from '../realms/storage/realm-followers.js';
import { EndpointStore } from './endpoint.store.js';

/** In a rolling deploy, an instance that restarts with the old file takes a new endpoint out until the next one starts. */
const KEPT_OUT_OF_FILE_SECONDS = 86_400;

/**
 * Gives each new endpoint its place in the feed, in the transaction that stores the realm. So the place does not depend
 * on when an instance first looks.
 */
@Injectable()
@FollowsRealms()
export class Enrolment implements RealmFollower {
  constructor(
    private readonly endpoints: EndpointStore,
    private readonly outbox: Outbox,
    private readonly box: SecretBox,
    private readonly clock: Clock,
  ) {}

  async onRealmStored(tx: EntityManager, { document, source, revision }: StoredRealm): Promise<void> {
    const { id: realm_id, webhooks } = document;
    const now = this.clock.now();
    const keepUntil = addSeconds(now, KEPT_OUT_OF_FILE_SECONDS);
    const listed = webhooks.map(({ id }) => id);
    await this.endpoints.setAsideOthers(tx, realm_id, listed, keepUntil);
    // A PUT is no slip of a deploy, so it keeps no place for an endpoint that has gone.
    await this.endpoints.deleteSetAsideUntil(tx, realm_id, source === 'config' ? now : keepUntil);

    const rows = await this.endpoints.ofRealm(realm_id, tx);
    let start: bigint | undefined;
    for (const { id, url, secret, previous_secret, headers } of webhooks) {
      // Without headers the fingerprint is the one that 0.2.0 stored, so an upgrade enables no disabled endpoint.
      const destination = [url, secret, previous_secret, ...(headers ? [headers] : [])];
      const fingerprints = this.box.fingerprints(JSON.stringify(destination));
      const settings = { revision, destination: fingerprints[0] ?? '' };
      const row = rows.find((each) => each.id === id);
      if (row) {
        const isMended = !fingerprints.includes(row.destination);
        await this.endpoints.change(tx, { realm_id, id }, settings, isMended ? now : undefined);
      } else {
        start ??= await this.outbox.startOfNewReader(tx, realm_id);
        await this.endpoints.add(tx, { realm_id, id }, settings, start, now);
      }
    }
  }
}
