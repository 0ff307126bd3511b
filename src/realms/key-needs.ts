import { usesSecret } from '../keys/algorithms.js';
import type { KeyNeeds } from '../keys/own/key-ring.js';
import { agentIn } from './documents/agent.document.js';
import type { ClientDocument } from './documents/client.document.js';
import type { RealmDocument } from './documents/realm.document.js';
import { profileOf } from './profiles.js';

/** A realm that answers with HMAC still needs a key pair, for the receipts that third parties verify. */
function mainAlgOf({ consent: { response } }: RealmDocument): string {
  return usesSecret(response.signing_alg) ? 'RS256' : response.signing_alg;
}

/** The client's choice, or the realm's main algorithm, as far as the profile allows. */
export function jarmAlgOf(realm: RealmDocument, client?: ClientDocument): string {
  const allowed = profileOf(realm).signingAlgs;
  return (
    [client?.authorization_signed_response_alg, mainAlgOf(realm)].find(
      (alg) => alg && allowed.includes(alg),
    ) ?? 'PS256'
  );
}

export function keyNeedsOf(realm: RealmDocument, clients: ClientDocument[] = realm.clients ?? []): KeyNeeds {
  const algs = [
    jarmAlgOf(realm),
    realm.remote_consent_agent?.request.signing_alg,
    ...clients.flatMap((client) => [jarmAlgOf(realm, client), agentIn(client)?.request.signing_alg]),
  ];
  const encryptionAlg = realm.consent.request_encryption_alg;
  return {
    signingAlgs: [
      ...new Set([mainAlgOf(realm), ...algs.flatMap((alg) => (alg && !usesSecret(alg) ? alg : []))]),
    ],
    encryptionAlg: usesSecret(encryptionAlg) ? undefined : encryptionAlg,
  };
}
