import { ApiExtraModels } from '@nestjs/swagger';
import { ArrayMaxSize, IsArray, IsBoolean, IsIn, IsOptional, Matches } from 'class-validator';
import { JwkSet } from '../../keys/jwk-set.dto.js';
import { IsPublicJwkSet } from '../../keys/key-checks.js';
import type { ListedEntry } from '../../oauth/display-list.js';
import { Example } from '../../platform/openapi/example.js';
import { textThat } from '../../platform/validation/checks.js';
import { atMostOne, faultIf, repeats } from '../../platform/validation/conflicts.js';
import {
  IsBaseUrl,
  IsEndpointUrl,
  IsHttpUrl,
  IsIdentifier,
  IsIdentifierMap,
  IsSeconds,
} from '../../platform/validation/decorators.js';
import { Fault } from '../../platform/validation/fault.js';
import { Dictionary, Nested, NestedList, NestedMap } from '../../platform/validation/nested.js';
import { PROFILE_NAMES, type ProfileName } from '../profiles.js';
import { AgentDocument } from './agent.document.js';
import { ConsentDocument } from './consent.document.js';
import { IsPkceDemand, IsShortId, type PkceDemand } from './decorators.js';
import { DetailTypeDocument } from './detail-type.document.js';
import { AreNamedEntries, AreScopeEntries } from './listed-entries.js';
import { MtlsDocument } from './mtls.document.js';
import { WebhookDocument } from './webhook.document.js';

const MOST_WEBHOOKS = 20;

export const REALM_PATH = /^\/$|^(?:\/[^\s/\p{C}]+)+$/u;
const IsRealmPath = () =>
  Matches(REALM_PATH, { message: 'must be / or a path such as /customers/NA, with no / at the end' });

const acrKey = textThat('have no spaces', (key) => /^\S+$/.test(key));

export class RequestObjectsDocument {
  @IsIn(['oidc', 'jar']) processing: 'oidc' | 'jar' = 'oidc';
  @IsBoolean() require_exp: boolean = false;
  @IsBoolean() require_nbf: boolean = false;
  @IsOptional() @IsSeconds() max_lifetime_seconds?: number;
  @IsOptional() @IsSeconds() max_age_seconds?: number;
}

export class ParDocument {
  @IsBoolean() required: boolean = false;
  @IsSeconds(1, 3600) lifetime_seconds: number = 90;
}

export class DpopDocument {
  @IsBoolean() require_nonce: boolean = false;
}

@ApiExtraModels(DetailTypeDocument)
@Example<RealmDocument>({ id: 'alpha', issuer: 'https://as.example.com/am/oauth2/realms/root/realms/alpha' })
export class RealmDocument {
  @IsShortId() id!: string;
  @IsOptional() @IsRealmPath() path?: string;
  @IsBaseUrl() issuer!: string;
  @IsIn(PROFILE_NAMES) profile: ProfileName = 'ping';
  @IsOptional() @IsHttpUrl() token_endpoint?: string;
  @IsOptional() @IsEndpointUrl() approval_endpoint?: string;
  /** The keys that sign the server's ID tokens. */
  @IsOptional() @IsHttpUrl() jwks_uri?: string;
  @IsOptional() @IsPublicJwkSet() jwks?: JwkSet;
  @IsArray() @IsIdentifier({ each: true }) additional_audiences: string[] = [];
  @IsSeconds(0, 600) clock_skew_seconds: number = 30;
  @IsSeconds(1, 86_400) authorization_lifetime_seconds: number = 1800;
  /** Zero for never. */
  @IsSeconds(0) key_rotation_seconds: number = 90 * 86_400;

  @AreScopeEntries() supported_scopes: ListedEntry[] = [];
  @AreNamedEntries() default_scopes: ListedEntry[] = [];
  @IsIn(['refuse', 'drop']) unknown_scopes: 'refuse' | 'drop' = 'refuse';
  @AreNamedEntries() supported_claims: ListedEntry[] = [];
  @IsBoolean() claims_parameter_supported: boolean = true;
  @IsPkceDemand() require_pkce: PkceDemand = false;
  /** Whether `/authorizations` offers to remember a consent, and reuses one. */
  @IsBoolean() save_consent_enabled: boolean = true;

  @IsIdentifier() default_journey: string = 'Login';
  @IsIdentifierMap(acrKey) acr_journeys: Record<string, string> = {};
  @IsIdentifierMap() amr_values: Record<string, string> = {};

  @Nested(RequestObjectsDocument) request_objects: RequestObjectsDocument = new RequestObjectsDocument();
  @Nested(ParDocument) par: ParDocument = new ParDocument();
  @Nested(MtlsDocument) mtls: MtlsDocument = new MtlsDocument();
  @Nested(DpopDocument) dpop: DpopDocument = new DpopDocument();
  /** Every access token must be bound, by DPoP or to a certificate. */
  @IsBoolean() require_sender_constraint: boolean = false;
  @NestedMap(DetailTypeDocument) authorization_details_types: Dictionary<DetailTypeDocument> =
    new Dictionary();
  @Nested(ConsentDocument) consent: ConsentDocument = new ConsentDocument();
  @IsOptional() @Nested(AgentDocument) remote_consent_agent?: AgentDocument;
  @ArrayMaxSize(MOST_WEBHOOKS) @NestedList(WebhookDocument) webhooks: WebhookDocument[] = [];

  conflicts(): Fault[] {
    return [
      ...atMostOne(this, ['jwks_uri', 'jwks']),
      ...faultIf(
        this.key_rotation_seconds > 0 && this.key_rotation_seconds < 86_400,
        'key_rotation_seconds',
        'must be 0, or a day or more',
      ),
      ...repeats('webhooks', this.webhooks, 'id'),
    ];
  }
}
