import { CONTENT_ENCRYPTIONS, ENCRYPTION_ALGS, PING_SIGNING_ALGS } from '../../keys/algorithms.js';
import { flag, identifier, listOf, oneOf, origin, seconds } from '../../platform/validation/checks.js';
import { Is, Nested } from '../../platform/validation/document.js';
import { scopeNames } from './checks.js';
import { ConsentPeerDocument } from './consent-peer.document.js';
import { ThemeDocument } from './theme.document.js';

const DAY_SECONDS = 86_400;

class ResponseDocument {
  @Is(oneOf(PING_SIGNING_ALGS)) signing_alg = 'RS256';
  @Is(oneOf(['auto', 'always', 'never'])) encrypt: 'auto' | 'always' | 'never' = 'auto';
  @Is(oneOf(ENCRYPTION_ALGS)) encryption_alg = 'RSA-OAEP-256';
  @Is(oneOf(CONTENT_ENCRYPTIONS)) encryption_enc = 'A128GCM';
}

/** Consentry as the remote consent service. The defaults are those of a new agent profile in Ping. */
export class ConsentDocument extends ConsentPeerDocument {
  @Is(identifier) name = 'rcs';
  @Is(flag) require_encrypted_request = false;
  @Is(oneOf(ENCRYPTION_ALGS)) request_encryption_alg = 'RSA-OAEP-256';
  @Nested(ResponseDocument) response = new ResponseDocument();
  @Is(listOf(origin)) approval_origins: string[] = [];

  @Is(scopeNames) required_scopes = ['openid'];
  @Is(oneOf(['show', 'hide'])) undescribed_scopes: 'show' | 'hide' = 'show';
  @Is(seconds(1, DAY_SECONDS)) page_lifetime_seconds = 900;
  @Nested(ThemeDocument) theme = new ThemeDocument();

  @Is(oneOf(['authorization_server', 'service'])) saved_by: 'authorization_server' | 'service' =
    'authorization_server';
  @Is(seconds()) saved_lifetime_seconds?: number;
  @Is(seconds()) history_retention_seconds = 7 * 366 * DAY_SECONDS;

  conflicts(): string[] {
    const { signing_alg, encryption_alg } = this.response;
    return this.conflictsWith([this.request_encryption_alg, signing_alg, encryption_alg]);
  }
}
