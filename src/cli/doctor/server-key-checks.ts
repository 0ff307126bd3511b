import { PING_SIGNING_ALGS, usesSecret } from '../../keys/algorithms.js';
import { encryptionKeys, fitsSigning } from '../../keys/key.js';
import type { PeerKeyProvider } from '../../keys/peer/peer-key.provider.js';
import { isKeyStrength } from '../../keys/shared-secret.js';
import { toKeySource } from '../../realms/documents/consent-peer.document.js';
import type { RealmDocument } from '../../realms/documents/realm.document.js';
import type { Report } from './report.js';

/** Whether the authorization server's keys can be had, and fit the realm's algorithms. */
export async function checkServerKeys(
  report: Report,
  peerKeys: PeerKeyProvider,
  { consent }: RealmDocument,
): Promise<void> {
  if (consent.jwks_uri?.endsWith('/connect/jwk_uri'))
    report.note(
      "consent.jwks_uri (AS_JWKS_URI) ends in connect/jwk_uri; Ping's keys for consent are at consent_agents/jwk_uri",
    );
  const keys = await peerKeys.keysOf(toKeySource(consent)).publicKeys.current();
  const verifiable = PING_SIGNING_ALGS.filter((alg) =>
    usesSecret(alg) ? isKeyStrength(consent.shared_secret) : keys.some((key) => fitsSigning(key, alg)),
  );
  if (verifiable.length > 0) report.ok(`Requests can be verified if signed with ${verifiable.join(', ')}`);
  else
    report.fault(
      `None of the server's ${keys.length} usable key(s) can verify a request; check consent.jwks_uri`,
    );

  const { encrypt, encryption_alg: alg } = consent.response;
  if (encrypt === 'never') report.note('Responses are not encrypted');
  else if (usesSecret(alg) || encryptionKeys(keys, alg).length > 0)
    report.ok(`Responses can be encrypted with ${alg}`);
  else
    report.fault(
      `The server publishes no key for ${alg}, so no response can be encrypted; check consent.response.encryption_alg, and that consent.jwks_uri (AS_JWKS_URI) is Ping's consent_agents/jwk_uri`,
    );
}
