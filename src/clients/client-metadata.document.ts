import { isIP } from 'node:net';
import { IsArray, IsBoolean, IsIn, IsOptional } from 'class-validator';
import ipaddr from 'ipaddr.js';
import { CONTENT_ENCRYPTIONS, ENCRYPTION_ALGS, SIGNING_ALGS } from '../keys/algorithms.js';
import { JwkSet } from '../keys/jwk-set.dto.js';
import { IsPublicJwkSet } from '../keys/key-checks.js';
import { AUTH_METHODS, type AuthMethod } from '../oauth/auth-methods.js';
import { TOKEN_GRANT_TYPES } from '../oauth/grant-types.js';
import { normalResponseType, RESPONSE_TYPES } from '../oauth/response-types.js';
import { parseHttpUrl } from '../platform/http-url.js';
import { atMostOne, faultIf } from '../platform/validation/conflicts.js';
import {
  IsFilledText,
  IsHttpUrl,
  IsIdentifier,
  IsSeconds,
  IsTextThat,
} from '../platform/validation/decorators.js';
import type { Fault } from '../platform/validation/fault.js';
import { IsDistinguishedName } from '../realms/documents/mtls.document.js';

/** RFC 8705 §2.1.2. */
export const CERTIFICATE_NAMES = [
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

/** What a client may say of itself: RFC 7591's metadata, and that of its extensions. */
export class ClientMetadata {
  @IsOptional() @IsFilledText() client_name?: string;
  @IsOptional() @IsHttpUrl() client_uri?: string;
  @IsOptional() @IsHttpUrl() policy_uri?: string;
  @IsOptional() @IsHttpUrl() tos_uri?: string;
  @IsArray() @AreRedirectUris() redirect_uris: string[] = [];
  @IsArray() @IsIn(GRANT_TYPES, { each: true }) grant_types: string[] = ['authorization_code'];
  @IsArray() @AreResponseTypes() response_types: string[] = ['code'];
  @IsArray() @IsIdentifier({ each: true }) default_acr_values: string[] = [];
  @IsOptional() @IsSeconds(0) default_max_age?: number;

  @IsIn(AUTH_METHODS) token_endpoint_auth_method: AuthMethod = 'client_secret_basic';
  @IsOptional() @IsIn(SIGNING_ALGS) token_endpoint_auth_signing_alg?: string;
  @IsOptional() @IsPublicJwkSet() jwks?: JwkSet;
  @IsOptional() @IsHttpUrl() jwks_uri?: string;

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

  conflicts(): Fault[] {
    const { authorization_encrypted_response_alg: alg, authorization_encrypted_response_enc: enc } = this;
    return [
      ...atMostOne(this, ['jwks', 'jwks_uri']),
      ...atMostOne(this, [...CERTIFICATE_NAMES]),
      ...faultIf(
        this.dpop_bound_access_tokens && this.tls_client_certificate_bound_access_tokens,
        'dpop_bound_access_tokens',
        'cannot be set together with tls_client_certificate_bound_access_tokens',
      ),
      ...faultIf(
        enc && !alg,
        'authorization_encrypted_response_alg',
        'is required with authorization_encrypted_response_enc',
      ),
    ];
  }
}
