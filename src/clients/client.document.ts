import { IsArray, IsBoolean, IsIn, IsOptional } from 'class-validator';
import { SIGNING_ALGS, usesSecret } from '../keys/algorithms.js';
import { IsPublicPem } from '../keys/key-checks.js';
import { mayEncryptTo, mayHaveCertificate, mayVerify } from '../keys/peer/declared-keys.js';
import { missingKeySecret } from '../keys/shared-secret.js';
import type { ListedEntry } from '../oauth/display-list.js';
import { Example } from '../platform/openapi/example.js';
import { atMostOne } from '../platform/validation/conflicts.js';
import { IsEpochSeconds, IsFilledText, IsIdentifier, IsSeconds } from '../platform/validation/decorators.js';
import { Fault } from '../platform/validation/fault.js';
import { NestedOrFalse } from '../platform/validation/nested.js';
import { IsLogo } from '../presentation/page/theme.document.js';
import { AgentDocument } from '../realms/documents/agent.document.js';
import { IsPkceDemand, type PkceDemand } from '../realms/documents/decorators.js';
import { AreNamedEntries, AreScopeEntries } from '../realms/documents/listed-entries.js';
import { Secret } from '../realms/documents/secrets.js';
import { CERTIFICATE_NAMES, ClientMetadata } from './client-metadata.document.js';

/** A client's metadata, and all that only an operator may set. */
@Example<ClientDocument>({
  client_id: 'myClient',
  redirect_uris: ['https://app.example.com/callback'],
  scopes: ['openid'],
})
export class ClientDocument extends ClientMetadata {
  @IsIdentifier() client_id!: string;
  @IsOptional() @IsFilledText() client_description?: string;
  @IsOptional() @IsLogo() logo?: string;
  @AreScopeEntries() scopes: ListedEntry[] = [];
  @AreNamedEntries() default_scopes: ListedEntry[] = [];
  /** By default, the realm's. */
  @IsOptional() @IsIn(['refuse', 'drop']) unknown_scopes?: 'refuse' | 'drop';
  /** Texts for claims. A client may also request claims that are not listed. */
  @AreNamedEntries() claims: ListedEntry[] = [];
  @IsPkceDemand() require_pkce: PkceDemand = false;

  @IsOptional() @IsFilledText() @Secret() client_secret?: string;
  @IsOptional() @IsFilledText() @Secret({ replacedBy: 'client_secret' }) previous_client_secret?: string;
  /** Until when the previous secret is accepted too, in seconds since 1970. */
  @IsOptional() @IsEpochSeconds() previous_client_secret_expires_at?: number;
  @IsOptional() @IsPublicPem() public_key?: string;
  @IsArray() @IsIdentifier({ each: true }) assertion_issuers: string[] = [];

  @IsBoolean() implied_consent: boolean = false;
  @IsOptional() @IsSeconds() saved_lifetime_seconds?: number;
  /** No grant to it lasts longer than this, nor than the realm's. */
  @IsOptional() @IsSeconds() grant_lifetime_seconds?: number;
  @IsOptional() @NestedOrFalse(AgentDocument) remote_consent_agent?: AgentDocument | false;

  override conflicts(): Fault[] {
    const {
      token_endpoint_auth_method: method,
      authorization_signed_response_alg: signing = '',
      authorization_encrypted_response_alg: encryption = '',
    } = this;
    return [
      ...super.conflicts(),
      ...atMostOne(this, [this.jwks ? 'jwks' : 'jwks_uri', 'public_key']),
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

  private missingBesidePreviousSecret(): Fault[] {
    if (this.previous_client_secret === undefined) return [];
    return (['client_secret', 'previous_client_secret_expires_at'] as const)
      .filter((key) => this[key] === undefined)
      .map((key) => new Fault(key, 'is required with previous_client_secret'));
  }

  private missingEncryptionKey(): Fault[] {
    const alg = this.authorization_encrypted_response_alg;
    return !alg || usesSecret(alg) || mayEncryptTo(this, alg)
      ? []
      : [new Fault('jwks', `with an encryption key, or jwks_uri, is required for ${alg}`)];
  }

  /** The default method needs no secret here, since a document may exist for its texts alone. */
  private missingCredential(): Fault[] {
    const method = this.token_endpoint_auth_method;
    const required = `is required for ${method}`;
    if (method === 'client_secret_post' && !this.client_secret) return [new Fault('client_secret', required)];
    if (method === 'tls_client_auth' && CERTIFICATE_NAMES.every((key) => this[key] === undefined))
      return [new Fault(CERTIFICATE_NAMES[0], `or ${CERTIFICATE_NAMES.slice(1).join(' or ')} ${required}`)];
    if (method === 'self_signed_tls_client_auth' && !mayHaveCertificate(this))
      return [
        new Fault('jwks', `with a certificate in x5c, jwks_uri, or a certificate as public_key ${required}`),
      ];
    if (method !== 'private_key_jwt' || mayVerify({ ...this, secret: this.client_secret }, SIGNING_ALGS))
      return [];
    return [new Fault('jwks', `with a signing key, jwks_uri or public_key ${required}`)];
  }
}
