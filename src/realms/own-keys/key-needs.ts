import { usesSecret } from '../../keys/algorithms.js';
import type { KeyNeeds } from '../../keys/own/key-ring.js';
import type { RealmDocument } from '../documents/realm.document.js';
import { getProfile } from '../profiles.js';

/** A realm that answers with HMAC still needs a key pair, for the receipts that third parties verify. */
function chooseMainAlg({ consent: { response } }: RealmDocument): string {
  return usesSecret(response.signing_alg) ? 'RS256' : response.signing_alg;
}

/** The client's choice, or the realm's main algorithm, as far as the profile allows. */
export function chooseJarmAlg(realm: RealmDocument, clientAlg?: string): string {
  const allowed = getProfile(realm).signingAlgs;
  return [clientAlg, chooseMainAlg(realm)].find((alg) => alg && allowed.includes(alg)) ?? 'PS256';
}

/** `clientAlgs` are those with which the realm signs for its clients. */
export function listKeyNeeds(realm: RealmDocument, clientAlgs: Iterable<string> = []): KeyNeeds {
  const agentAlg = realm.remote_consent_agent?.request.signing_alg ?? [];
  const algs = [chooseMainAlg(realm), chooseJarmAlg(realm), agentAlg, ...clientAlgs].flat();
  const encryptionAlg = realm.consent.request_encryption_alg;
  return {
    signingAlgs: [...new Set(algs)].filter((alg) => !usesSecret(alg)),
    encryptionAlg: usesSecret(encryptionAlg) ? undefined : encryptionAlg,
  };
}
