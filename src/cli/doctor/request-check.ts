import type { PeerKeyProvider } from '../../keys/peer/peer-key.provider.js';
import type { RefusalDocument } from '../../oauth/evaluation.dto.js';
import { Refusal } from '../../oauth/refusal.js';
import { RULES } from '../../oauth/rules/catalogue.js';
import { Clock } from '../../platform/clock.js';
import type { Realm } from '../../realms/realm.js';
import { RequestVerifier } from '../../remote-consent/request/request.verifier.js';
import { Responder } from '../../remote-consent/responder.js';
import { ScopePolicy } from '../../scope-policy/scope-policy.js';
import type { Report } from './report.js';

/** A captured request: the JWT alone, or a URL or form that holds it, and may name its realm. */
export function readCapture(text: string): { jwt: string; realm?: string } {
  return {
    jwt: /consent_request=([^&#\s]+)/.exec(text)?.[1] ?? text.trim(),
    realm: /\/realms\/([\w-]+)\/consent\b/.exec(text)?.[1],
  };
}

/** Runs the service's own verification, and neither opens nor spends the request. */
export async function checkRequest(
  report: Report,
  peerKeys: PeerKeyProvider,
  realm: Realm,
  jwt: string,
): Promise<void> {
  const explain = ({ rule, detail }: Refusal | RefusalDocument) =>
    report.fault(`Refused by ${rule}: ${detail}\n        ${RULES[rule].fix}`);
  const verifier = new RequestVerifier(peerKeys, new ScopePolicy(undefined as never), new Clock());
  try {
    const request = await verifier.verify(realm, jwt);
    await new Responder(peerKeys, new Clock()).recipient(realm, request);
    report.ok('Its encryption, signature, issuer, audience, claims and approval URI are accepted');
    for (const refusal of [request.invalid_details, verifier.expiry(realm, request)])
      if (refusal) explain(refusal);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    explain(error);
  }
}
