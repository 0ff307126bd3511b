import { calculateJwkThumbprint } from 'jose';
import { unmetNeeds } from '../../src/keys/own/key-ring.js';
import { RealmKeyStore } from '../../src/keys/own/realm-key.store.js';
import { SecretBox } from '../../src/keys/secret-box.js';
import { Transactions } from '../../src/platform/database/transactions.js';
import { keyNeedsOf } from '../../src/realms/key-needs.js';
import { clock } from './clock.js';
import { generatePair } from './keys.js';

const privateJwks = [];
const privateJwk = (index) =>
  (privateJwks[index] ??= generatePair('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' }));

/**
 * Most of a first start goes in generating RSA keys. This stores real ones beforehand, as an earlier start would have.
 * Databases share them, but no two realms in one do. The service still generates the keys of a realm that comes later.
 */
export async function storeRsaKeys(app, realms) {
  const needs = realms.flatMap((realm) =>
    unmetNeeds([], keyNeedsOf(realm))
      .filter(({ alg }) => /^(RS|PS)/.test(alg))
      .map((need) => ({ realm_id: realm.id, ...need })),
  );
  await app.get(Transactions).run(async (tx) => {
    for (const [index, need] of needs.entries()) {
      const jwk = privateJwk(index);
      const kid = await calculateJwkThumbprint(jwk);
      const sealed_jwk = await app.get(SecretBox).seal(jwk, `key ${kid} of realm ${need.realm_id}`);
      const times = { created_at: clock.now(), active_from: clock.now(), expires_at: null };
      await app.get(RealmKeyStore).add(tx, { ...need, kid, sealed_jwk, ...times });
    }
  });
}
