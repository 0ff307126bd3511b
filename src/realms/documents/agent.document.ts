import { CONTENT_ENCRYPTIONS, ENCRYPTION_ALGS, PING_SIGNING_ALGS } from '../../keys/algorithms.js';
import { flag, identifier, mapOf, oneOf } from '../../platform/validation/checks.js';
import { Is, Nested, Required } from '../../platform/validation/document.js';
import { endpointUrl } from './checks.js';
import { ConsentPeerDocument } from './consent-peer.document.js';

class RequestDocument {
  @Is(oneOf(PING_SIGNING_ALGS)) signing_alg = 'RS256';
  @Is(flag) encrypt = true;
  @Is(oneOf(ENCRYPTION_ALGS)) encryption_alg = 'RSA-OAEP-256';
  @Is(oneOf(CONTENT_ENCRYPTIONS)) encryption_enc = 'A128GCM';
}

/** Another remote consent service, as the authorization server knows it. */
export class AgentDocument extends ConsentPeerDocument {
  @Required() @Is(identifier) name!: string;
  @Required() @Is(endpointUrl) redirect_url!: string;
  @Is(endpointUrl) push_url?: string;
  @Nested(RequestDocument) request = new RequestDocument();
  @Is(mapOf(identifier)) session_properties: Record<string, string> = {};

  conflicts(): string[] {
    if (!(this.jwks_uri ?? this.jwks ?? this.shared_secret))
      return ['jwks_uri, jwks or shared_secret is required, to verify its responses'];
    return this.conflictsWith([this.request.signing_alg, this.request.encryption_alg]);
  }
}
