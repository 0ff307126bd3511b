import { ModuleRef } from '@nestjs/core';
import { calculateJwkThumbprint } from 'jose';
import { listSigningAlgs } from '../../src/clients/client.js';
import { unmetNeeds } from '../../src/keys/own/key-ring.js';
import { RealmKeyStore } from '../../src/keys/own/realm-key.store.js';
import { SecretBox } from '../../src/keys/secret-box.js';
import { listKeyNeeds } from '../../src/realms/own-keys/key-needs.js';
import { FollowsRealms } from '../../src/realms/storage/realm-followers.js';
import { clock } from './clock.js';
import { generatePair } from './keys.js';

const privateJwks = [];
const privateJwk = (index) =>
  (privateJwks[index] ??= generatePair('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' }));

/**
 * Most of the time that a new realm takes goes in generating RSA keys. This provider stores real ones with the realm.
 * Databases share them, but no two realms in one do. The service still generates all other keys, and all successors.
 */
@FollowsRealms()
export class ReadyMadeKeys {
  taken = 0;

  constructor(private readonly modules: ModuleRef) {}

  async onRealmStored(tx, { document }) {
    const [store, box] = [RealmKeyStore, SecretBox].map((type) => this.modules.get(type, { strict: false }));
    if ((await store.of(document.id, tx)).length > 0) return;
    for (const need of unmetNeeds(
      [],
      listKeyNeeds(document, listSigningAlgs(document, document.clients)),
    ).filter(({ alg }) => /^(RS|PS)/.test(alg))) {
      const jwk = privateJwk(this.taken++);
      const kid = await calculateJwkThumbprint(jwk);
      const sealed_jwk = await box.seal(jwk, `key ${kid} of realm ${document.id}`);
      const times = { created_at: clock.now(), active_from: clock.now(), expires_at: null };
      await store.add(tx, { realm_id: document.id, ...need, kid, sealed_jwk, ...times });
    }
  }
}
