import { IsArray, IsBoolean, IsIn, IsOptional } from 'class-validator';
import ipaddr from 'ipaddr.js';
import { isIP } from 'node:net';
import { CONTENT_ENCRYPTIONS, ENCRYPTION_ALGS, SIGNING_ALGS, usesSecret } from '../../keys/algorithms.js';
import { JwkSet } from '../../keys/jwk-set.dto.js';
import { IsPublicJwkSet, IsPublicPem } from '../../keys/key-checks.js';
import { mayEncryptTo, mayHaveCertificate, mayVerify } from '../../keys/peer/declared-keys.js';
import { missingKeySecret } from '../../keys/shared-secret.js';
import { AUTH_METHODS, type AuthMethod } from '../../oauth/auth-methods.js';
import type { ListedEntry } from '../../oauth/display-list.js';
import { TOKEN_GRANT_TYPES } from '../../oauth/grant-types.js';
import { normalResponseType, RESPONSE_TYPES } from '../../oauth/response-types.js';
import { parseHttpUrl } from '../../platform/http-url.js';
import { Example } from '../../platform/openapi/example.js';
import { atMostOne } from '../../platform/validation/conflicts.js';
import {
  IsEpochSeconds,
  IsFilledText,
  IsHttpUrl,
  IsIdentifier,
  IsSeconds,
  IsTextThat,
} from '../../platform/validation/decorators.js';
import { NestedOrFalse } from '../../platform/validation/nested.js';
import { IsLogo } from '../../presentation/page/theme.document.js';
import { AgentDocument } from './agent.document.js';
import { IsPkceDemand, type PkceDemand } from './decorators.js';
import { AreNamedEntries, AreScopeEntries } from './listed-entries.js';
import { IsDistinguishedName } from './mtls.document.js';
import { Secret } from './secrets.js';

/** RFC 8705 §2.1.2. */
const CERTIFICATE_NAMES = [
  'tls_client_auth_subject_dn',
  'tls_client_auth_san_dns',
  'tls_client_auth_san_uri',
  'tls_client_auth_san_ip',
  'tls_client_auth_san_email',
] as const;

const AreResponseTypes = () =>
  IsTextThat(
    'be none, or one or more of code, token and id_token',
    (type) => RESPONSE_TYPES.includes(normalResponseType(type)),
    { each: true },
  );

/** RFC 6749 §3.1.2. Native apps have schemes of their own, so only those that run script are barred. */
const AreRedirectUris = () =>
  IsTextThat(
    'be an absolute URI without a fragment or spaces, and not javascript:, data: or vbscript:',
    (uri) => /^[!"$-~]+$/.test(uri) && URL.canParse(uri) && !/^(javascript|data|vbscript):/i.test(uri),
    { each: true },
  );

const AreRequestUris = () =>
  IsTextThat(
    'be an http or https URL of at most 512 ASCII characters',
    (uri) => /^[!-~]{1,512}$/.test(uri) && parseHttpUrl(uri) !== undefined,
    { each: true },
  );

const GRANT_TYPES = [...TOKEN_GRANT_TYPES, 'implicit'];

/** Names follow RFC 7591 where it has one. */
@Example<ClientDocument>({
  client_id: 'myClient',
  redirect_uris: ['https://app.example.com/callback'],
  scopes: ['openid'],
})
export class ClientDocument {
  @IsIdentifier() client_id!: string;
  @IsOptional() @IsFilledText() client_name?: string;
  @IsOptional() @IsFilledText() client_description?: string;
  @IsOptional() @IsLogo() logo?: string;
  @IsOptional() @IsHttpUrl() client_uri?: string;
  @IsOptional() @IsHttpUrl() policy_uri?: string;
  @IsOptional() @IsHttpUrl() tos_uri?: string;
  @IsArray() @AreRedirectUris() redirect_uris: string[] = [];
  @IsArray() @IsIn(GRANT_TYPES, { each: true }) grant_types: string[] = ['authorization_code'];
  @IsArray() @AreResponseTypes() response_types: string[] = ['code'];
  @AreScopeEntries() scopes: ListedEntry[] = [];
  @AreNamedEntries() default_scopes: ListedEntry[] = [];
  /** By default, the realm's. */
  @IsOptional() @IsIn(['refuse', 'drop']) unknown_scopes?: 'refuse' | 'drop';
  /** Texts for claims. A client may also request claims that are not listed. */
  @AreNamedEntries() claims: ListedEntry[] = [];
  @IsArray() @IsIdentifier({ each: true }) default_acr_values: string[] = [];
  @IsOptional() @IsSeconds(0) default_max_age?: number;
  @IsPkceDemand() require_pkce: PkceDemand = false;

  @IsIn(AUTH_METHODS) token_endpoint_auth_method: AuthMethod = 'client_secret_basic';
  @IsOptional() @IsIn(SIGNING_ALGS) token_endpoint_auth_signing_alg?: string;
  @IsOptional() @IsFilledText() @Secret() client_secret?: string;
  @IsOptional() @IsFilledText() @Secret({ replacedBy: 'client_secret' }) previous_client_secret?: string;
  /** Until when the previous secret is accepted too, in seconds since 1970. */
  @IsOptional() @IsEpochSeconds() previous_client_secret_expires_at?: number;
  @IsOptional() @IsPublicJwkSet() jwks?: JwkSet;
  @IsOptional() @IsHttpUrl() jwks_uri?: string;
  @IsOptional() @IsPublicPem() public_key?: string;
  @IsArray() @IsIdentifier({ each: true }) assertion_issuers: string[] = [];

  @IsOptional() @IsDistinguishedName() tls_client_auth_subject_dn?: string;
  @IsOptional() @IsIdentifier() tls_client_auth_san_dns?: string;
  @IsOptional() @IsIdentifier() tls_client_auth_san_uri?: string;
  @IsOptional()
  @IsTextThat('be an IPv4 or IPv6 address', (text) => isIP(text) !== 0 && ipaddr.isValid(text))
  tls_client_auth_san_ip?: string;
  @IsOptional() @IsIdentifier() tls_client_auth_san_email?: string;
  @IsBoolean() tls_client_certificate_bound_access_tokens: boolean = false;
  @IsBoolean() dpop_bound_access_tokens: boolean = false;

  @IsArray() @AreRequestUris() request_uris: string[] = [];
  @IsOptional() @IsIn([...SIGNING_ALGS, 'none']) request_object_signing_alg?: string;
  @IsBoolean() require_signed_request_object: boolean = false;
  @IsBoolean() require_pushed_authorization_requests: boolean = false;

  @IsOptional() @IsIn(SIGNING_ALGS) authorization_signed_response_alg?: string;
  @IsOptional() @IsIn(ENCRYPTION_ALGS) authorization_encrypted_response_alg?: string;
  @IsOptional() @IsIn(CONTENT_ENCRYPTIONS) authorization_encrypted_response_enc?: string;

  @IsBoolean() implied_consent: boolean = false;
  @IsOptional() @IsSeconds() saved_lifetime_seconds?: number;
  @IsOptional() @NestedOrFalse(AgentDocument) remote_consent_agent?: AgentDocument | false;

  conflicts(): string[] {
    const {
      token_endpoint_auth_method: method,
      authorization_signed_response_alg: signing = '',
      authorization_encrypted_response_alg: encryption = '',
    } = this;
    return [
      ...atMostOne(this, ['jwks', 'jwks_uri', 'public_key']),
      ...atMostOne(this, [...CERTIFICATE_NAMES]),
      ...(this.dpop_bound_access_tokens && this.tls_client_certificate_bound_access_tokens
        ? ['dpop_bound_access_tokens cannot be set together with tls_client_certificate_bound_access_tokens']
        : []),
      ...missingKeySecret(
        'client_secret',
        this.client_secret,
        method === 'client_secret_jwt' ? method : [signing, encryption].find(usesSecret),
      ),
      ...this.missingCredential(),
      ...this.missingEncryptionKey(),
      ...this.missingBesidePreviousSecret(),
    ];
  }

  private missingBesidePreviousSecret(): string[] {
    if (this.previous_client_secret === undefined) return [];
    return (['client_secret', 'previous_client_secret_expires_at'] as const)
      .filter((key) => this[key] === undefined)
      .map((key) => `${key} is required with previous_client_secret`);
  }

  private missingEncryptionKey(): string[] {
    const { authorization_encrypted_response_alg: alg, authorization_encrypted_response_enc: enc } = this;
    if (alg === undefined)
      return enc
        ? ['authorization_encrypted_response_alg is required with authorization_encrypted_response_enc']
        : [];
    return usesSecret(alg) || mayEncryptTo(this, alg)
      ? []
      : [`jwks with an encryption key, or jwks_uri, is required for ${alg}`];
  }

  /** The default method needs no secret here, since a document may exist for its texts alone. */
  private missingCredential(): string[] {
    const method = this.token_endpoint_auth_method;
    if (method === 'client_secret_post' && !this.client_secret)
      return [`client_secret is required for ${method}`];
    if (method === 'tls_client_auth' && CERTIFICATE_NAMES.every((key) => this[key] === undefined))
      return [`${CERTIFICATE_NAMES.join(' or ')} is required for ${method}`];
    if (method === 'self_signed_tls_client_auth' && !mayHaveCertificate(this))
      return [
        `jwks with a certificate in x5c, jwks_uri, or a certificate as public_key is required for ${method}`,
      ];
    if (method !== 'private_key_jwt' || mayVerify({ ...this, secret: this.client_secret }, SIGNING_ALGS))
      return [];
    return [`jwks with a signing key, jwks_uri or public_key is required for ${method}`];
  }
}
