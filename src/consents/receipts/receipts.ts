import { Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import type { EntityManager } from 'typeorm';
import { sign, type Signer } from '../../keys/jose/sign.js';
import type { JwkSet } from '../../keys/jwk-set.dto.js';
import { publicJwk } from '../../keys/own/key-ring.js';
import { Clock, epochSeconds } from '../../platform/clock.js';
import { Transactions } from '../../platform/database/transactions.js';
import { unavailable } from '../../platform/http/problem.js';
import { PublicUrl } from '../../platform/http/public-url.js';
import type { Realm } from '../../realms/realm.js';
import { RealmRegistry } from '../../realms/realm.registry.js';
import { History } from '../history/history.js';
import { ReceiptKeyStore } from './receipt-key.store.js';

/** With no `aud` or `exp` and a type of its own, a receipt cannot pass for a consent response (RFC 8725 §3.11). */
const RECEIPT_TYPE = 'consent-receipt+jwt';

@Injectable()
export class Receipts {
  constructor(
    private readonly history: History,
    private readonly keys: ReceiptKeyStore,
    private readonly realms: RealmRegistry,
    private readonly transactions: Transactions,
    private readonly publicUrl: PublicUrl,
    private readonly clock: Clock,
  ) {}

  async issue(realm: Realm, eventId: string): Promise<string> {
    const event = await this.history.get(realm, eventId);
    const key = await this.publishedKeyOf(realm);
    const claims = {
      iss: this.publicUrl.of(`/realms/${realm.id}`),
      iat: epochSeconds(this.clock.now()),
      jti: event.id,
      sub: event.subject ?? undefined,
      authorization_server: realm.issuer,
      event,
    };
    return sign(claims, key, RECEIPT_TYPE);
  }

  /** The key that signs now, and every key that ever signed a receipt. */
  async verificationKeys(realm: Realm): Promise<JwkSet> {
    const current = publicJwk(realm.keys.main);
    const earlier = (await this.keys.all(realm.id)).filter((jwk) => !isDeepStrictEqual(jwk, current));
    return { keys: (await this.keys.isWithdrawn(realm.id, current)) ? earlier : [current, ...earlier] };
  }

  /** A key is published for good, so only from a current copy of the realm: another instance may just have withdrawn it. */
  private async publishedKeyOf(realm: Realm): Promise<Signer> {
    const key = realm.keys.main;
    const jwk = publicJwk(key);
    const publish = async (tx: EntityManager) => {
      if (!(await this.realms.hold(tx, realm))) return false;
      if (await this.keys.isWithdrawn(realm.id, jwk, tx))
        throw unavailable(
          'realm_unavailable',
          "This instance's signing key has been marked compromised",
          'KEYS_FILE still holds a withdrawn key',
        );
      await this.keys.keep(tx, realm.id, jwk);
      return true;
    };
    if ((await this.keys.has(realm.id, jwk)) || (await this.transactions.run(publish))) return key;
    await this.realms.refresh();
    return this.publishedKeyOf(await this.realms.current(realm.id));
  }
}
