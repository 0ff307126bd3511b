import { Injectable } from '@nestjs/common';
import { Any, type EntityManager, IsNull, LessThanOrEqual, Not } from 'typeorm';
import { Outbox } from '../consents/history/outbox.js';
import { SecretBox } from '../keys/secret-box.js';
import { addSeconds, Clock } from '../platform/clock.js';
import { FollowsRealms, type RealmFollower, type StoredRealm } from '../realms/storage/realm-followers.js';
import { withoutBackOff } from './back-off.js';
import { EndpointRow } from './endpoint.entity.js';

/** In a rolling deploy, an instance that restarts with the old file takes a new endpoint out until the next one starts. */
const KEPT_OUT_OF_FILE_SECONDS = 86_400;

/**
 * Keeps a row for each of a realm's `webhooks`, in the transaction that stores the realm. So a new endpoint's place in
 * the feed does not depend on when an instance first looks.
 */
@Injectable()
@FollowsRealms()
export class EndpointSync implements RealmFollower {
  constructor(
    private readonly outbox: Outbox,
    private readonly box: SecretBox,
    private readonly clock: Clock,
  ) {}

  async onRealmStored(tx: EntityManager, { document, source, revision }: StoredRealm): Promise<void> {
    const { id: realm_id, webhooks } = document;
    const endpoints = tx.getRepository(EndpointRow);
    const now = this.clock.now();
    const keep_until = addSeconds(now, KEPT_OUT_OF_FILE_SECONDS);
    const unlisted = Not(Any(webhooks.map(({ id }) => id)));
    await endpoints.update({ realm_id, id: unlisted, keep_until: IsNull() }, { keep_until });
    // A PUT is no slip of a deploy, so it keeps no place for an endpoint that has gone.
    await endpoints.delete({ realm_id, keep_until: LessThanOrEqual(source === 'config' ? now : keep_until) });

    const rows = await endpoints.findBy({ realm_id });
    let position: string | undefined;
    for (const { id, url, secret, previous_secret, headers } of webhooks) {
      // Without headers the fingerprint is the one that 0.2.0 stored, so an upgrade enables no disabled endpoint.
      const destination = [url, secret, previous_secret, ...(headers ? [headers] : [])];
      const fingerprints = this.box.fingerprints(JSON.stringify(destination));
      const settings = { revision, destination: fingerprints[0] ?? '', keep_until: null };
      const row = rows.find((each) => each.id === id);
      if (row) {
        const isMended = !fingerprints.includes(row.destination);
        await endpoints.update({ realm_id, id }, { ...settings, ...(isMended && withoutBackOff(now)) });
      } else {
        position ??= String(await this.outbox.startOfNewReader(tx, realm_id));
        const progress = { position, expired_events: '0', ...withoutBackOff(now) };
        await endpoints.insert({ realm_id, id, ...settings, ...progress });
      }
    }
  }
}
