import { IsArray, IsBoolean, IsIn, IsOptional } from 'class-validator';
import { CONTENT_ENCRYPTIONS, ENCRYPTION_ALGS, PING_SIGNING_ALGS } from '../../keys/algorithms.js';
import { isErrorUri } from '../../oauth/refusal.js';
import { parseHttpUrl } from '../../platform/http-url.js';
import { IsIdentifier, IsOrigin, IsSeconds, IsTextThat } from '../../platform/validation/decorators.js';
import type { Fault } from '../../platform/validation/fault.js';
import { Nested } from '../../platform/validation/nested.js';
import { ThemeDocument } from '../../presentation/page/theme.document.js';
import { ConsentPeerDocument } from './consent-peer.document.js';
import { AreScopeNames } from './decorators.js';
import { LookupDocument } from './lookup.document.js';

const DAY_SECONDS = 86_400;

const IsErrorUri = () =>
  IsTextThat(
    'be an http or https URL in ASCII, without credentials, spaces, quotes or backslashes',
    (uri) => isErrorUri(uri) && parseHttpUrl(uri) !== undefined,
  );

export class ConsentResponseDocument {
  @IsIn(PING_SIGNING_ALGS) signing_alg: string = 'RS256';
  @IsIn(['auto', 'always', 'never']) encrypt: 'auto' | 'always' | 'never' = 'auto';
  @IsIn(ENCRYPTION_ALGS) encryption_alg: string = 'RSA-OAEP-256';
  @IsIn(CONTENT_ENCRYPTIONS) encryption_enc: string = 'A128GCM';
}

/** Consentry as the remote consent service. The defaults are those of a new agent profile in Ping. */
export class ConsentDocument extends ConsentPeerDocument {
  @IsIdentifier() name: string = 'rcs';
  @IsBoolean() require_encrypted_request: boolean = false;
  @IsIn(ENCRYPTION_ALGS) request_encryption_alg: string = 'RSA-OAEP-256';
  @Nested(ConsentResponseDocument) response: ConsentResponseDocument = new ConsentResponseDocument();
  @IsArray() @IsOrigin({ each: true }) approval_origins: string[] = [];
  /** Sent with `invalid_authorization_details`. */
  @IsOptional() @IsErrorUri() error_uri?: string;
  /** The names, from `resourceOwnerSessionProperties`, that the lookup and a front end of your own get. */
  @IsArray() @IsIdentifier({ each: true }) session_properties: string[] = [];
  @IsOptional() @Nested(LookupDocument) lookup?: LookupDocument;

  @AreScopeNames() required_scopes: string[] = ['openid'];
  @IsIn(['show', 'hide']) undescribed_scopes: 'show' | 'hide' = 'show';
  @IsSeconds(1, DAY_SECONDS) page_lifetime_seconds: number = 900;
  @Nested(ThemeDocument) theme: ThemeDocument = new ThemeDocument();

  @IsIn(['authorization_server', 'service']) saved_by: 'authorization_server' | 'service' =
    'authorization_server';
  @IsOptional() @IsSeconds() saved_lifetime_seconds?: number;
  /** No grant lasts longer. */
  @IsOptional() @IsSeconds() grant_lifetime_seconds?: number;
  /** Recorded with each grant. When it changes, what was remembered skips no page until the person has agreed again. */
  @IsOptional() @IsIdentifier() terms_version?: string;
  @IsSeconds() history_retention_seconds: number = 7 * 366 * DAY_SECONDS;

  conflicts(): Fault[] {
    const { signing_alg, encryption_alg } = this.response;
    return this.conflictsWith([this.request_encryption_alg, signing_alg, encryption_alg]);
  }
}
