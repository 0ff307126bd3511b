import {
  CONTENT_ENCRYPTIONS,
  ENCRYPTION_ALGS,
  PING_SIGNING_ALGS,
  usesSecret,
} from '../../keys/algorithms.js';
import { publicJwkSet } from '../../keys/key-checks.js';
import type { JwkSet } from '../../keys/key.js';
import { isKeyStrength, SHORTEST_KEY_SECRET } from '../../keys/shared-secret.js';
import {
  flag,
  httpUrl,
  identifier,
  listOf,
  oneOf,
  origin,
  seconds,
  text,
} from '../../platform/validation/checks.js';
import { Is, Nested } from '../../platform/validation/document.js';
import { atMostOne, scopeNames } from './checks.js';
import { ThemeDocument } from './theme.document.js';

const DAY_SECONDS = 86_400;

class ResponseDocument {
  @Is(oneOf(PING_SIGNING_ALGS)) signing_alg = 'RS256';
  @Is(oneOf(['auto', 'always', 'never'])) encrypt: 'auto' | 'always' | 'never' = 'auto';
  @Is(oneOf(ENCRYPTION_ALGS)) encryption_alg = 'RSA-OAEP-256';
  @Is(oneOf(CONTENT_ENCRYPTIONS)) encryption_enc = 'A128GCM';
}

/** Consentry as the remote consent service. The defaults are those of a new agent profile in Ping. */
export class ConsentDocument {
  @Is(identifier) name = 'rcs';
  @Is(httpUrl) jwks_uri?: string;
  @Is(publicJwkSet) jwks?: JwkSet;
  @Is(text) shared_secret?: string;
  @Is(oneOf(['none', 'basic'])) push_authentication: 'none' | 'basic' = 'none';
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
    const complaints = atMostOne(this, ['jwks_uri', 'jwks']);
    const { signing_alg, encryption_alg } = this.response;
    const symmetric = [this.request_encryption_alg, signing_alg, encryption_alg].find(usesSecret);
    if (symmetric && !isKeyStrength(this.shared_secret)) {
      complaints.push(`shared_secret of at least ${SHORTEST_KEY_SECRET} octets is required for ${symmetric}`);
    } else if (this.push_authentication === 'basic' && !this.shared_secret) {
      complaints.push('shared_secret is required for push_authentication: basic');
    }
    return complaints;
  }
}
