import { CONTENT_ENCRYPTIONS, ENCRYPTION_ALGS, SIGNING_ALGS, usesSecret } from '../../keys/algorithms.js';
import { publicJwkSet, publicPem } from '../../keys/key-checks.js';
import { encryptionKeys, fitsSigning, importJwk, importPem, type JwkSet, type Key } from '../../keys/key.js';
import { isKeyStrength } from '../../keys/shared-secret.js';
import { TOKEN_GRANT_TYPES } from '../../oauth/grant-types.js';
import { normalResponseType, RESPONSE_TYPES } from '../../oauth/response-types.js';
import {
  flag,
  httpUrl,
  identifier,
  listOf,
  oneOf,
  parseHttpUrl,
  seconds,
  text,
  textThat,
} from '../../platform/validation/checks.js';
import { Is, Nested, Required } from '../../platform/validation/document.js';
import { AgentDocument } from './agent.document.js';
import { atMostOne, displayEntries, missingKeySecret } from './checks.js';

export const AUTH_METHODS = [
  'client_secret_basic',
  'client_secret_post',
  'client_secret_jwt',
  'private_key_jwt',
  'none',
] as const;
export type AuthMethod = (typeof AUTH_METHODS)[number];

const responseType = textThat('be none, or one or more of code, token and id_token', (type) =>
  RESPONSE_TYPES.includes(normalResponseType(type)),
);

/** RFC 6749 §3.1.2. Native apps have schemes of their own, so only those that run script are barred. */
const redirectUri = textThat(
  'be an absolute URI without a fragment or spaces, and not javascript:, data: or vbscript:',
  (uri) => /^[!"$-~]+$/.test(uri) && URL.canParse(uri) && !/^(javascript|data|vbscript):/i.test(uri),
);

const requestUri = textThat(
  'be an http or https URL of at most 512 ASCII characters',
  (uri) => /^[!-~]{1,512}$/.test(uri) && parseHttpUrl(uri) !== undefined,
);

/** Names follow RFC 7591 where it has one. */
export class ClientDocument {
  @Required() @Is(identifier) client_id!: string;
  @Is(text) client_name?: string;
  @Is(text) client_description?: string;
  @Is(listOf(redirectUri)) redirect_uris: string[] = [];
  @Is(listOf(oneOf([...TOKEN_GRANT_TYPES, 'implicit']))) grant_types = ['authorization_code'];
  @Is(listOf(responseType)) response_types = ['code'];
  @Is(displayEntries) scopes: string[] = [];
  @Is(displayEntries) default_scopes: string[] = [];
  @Is(displayEntries) claims: string[] = [];
  @Is(listOf(identifier)) default_acr_values: string[] = [];

  @Is(oneOf(AUTH_METHODS)) token_endpoint_auth_method: AuthMethod = 'client_secret_basic';
  @Is(text) client_secret?: string;
  @Is(publicJwkSet) jwks?: JwkSet;
  @Is(httpUrl) jwks_uri?: string;
  @Is(publicPem) public_key?: string;
  @Is(listOf(identifier)) assertion_issuers: string[] = [];
  @Is(listOf(requestUri)) request_uris: string[] = [];
  @Is(flag) require_signed_request_object = false;
  @Is(flag) require_pushed_authorization_requests = false;

  @Is(oneOf(SIGNING_ALGS)) authorization_signed_response_alg?: string;
  @Is(oneOf(ENCRYPTION_ALGS)) authorization_encrypted_response_alg?: string;
  @Is(oneOf(CONTENT_ENCRYPTIONS)) authorization_encrypted_response_enc?: string;

  @Is(flag) implied_consent = false;
  @Is(seconds()) saved_lifetime_seconds?: number;
  @Nested(AgentDocument) remote_consent_agent?: AgentDocument;

  conflicts(): string[] {
    const {
      token_endpoint_auth_method: method,
      authorization_signed_response_alg: signing = '',
      authorization_encrypted_response_alg: encryption = '',
    } = this;
    return [
      ...atMostOne(this, ['jwks', 'jwks_uri', 'public_key']),
      ...missingKeySecret(
        'client_secret',
        this.client_secret,
        method === 'client_secret_jwt' ? method : [signing, encryption].find(usesSecret),
      ),
      ...this.missingCredential(),
      ...this.missingEncryptionKey(),
    ];
  }

  private missingEncryptionKey(): string[] {
    const { authorization_encrypted_response_alg: alg, authorization_encrypted_response_enc: enc } = this;
    if (alg === undefined)
      return enc
        ? ['authorization_encrypted_response_alg is required with authorization_encrypted_response_enc']
        : [];
    const hasKey =
      usesSecret(alg) || this.jwks_uri !== undefined || encryptionKeys(this.inlineKeys(), alg).length > 0;
    return hasKey ? [] : [`jwks with an encryption key, or jwks_uri, is required for ${alg}`];
  }

  private inlineKeys(): Key[] {
    return this.public_key
      ? [importPem(this.public_key)]
      : (this.jwks?.keys.map((jwk) => importJwk(jwk, 'public')) ?? []);
  }

  /** The default method needs no secret here, since a document may exist for its texts alone. */
  private missingCredential(): string[] {
    const method = this.token_endpoint_auth_method;
    if (method === 'client_secret_post' && !this.client_secret)
      return [`client_secret is required for ${method}`];
    if (method !== 'private_key_jwt' || this.jwks_uri || isKeyStrength(this.client_secret)) return [];
    const canSign = this.inlineKeys().some((key) => SIGNING_ALGS.some((alg) => fitsSigning(key, alg)));
    return canSign ? [] : [`jwks with a signing key, jwks_uri or public_key is required for ${method}`];
  }
}
