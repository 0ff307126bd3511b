import { publicJwkSet } from '../../keys/key-checks.js';
import type { JwkSet } from '../../keys/key.js';
import {
  baseUrl,
  flag,
  httpUrl,
  identifier,
  listOf,
  mapOf,
  matching,
  oneOf,
  seconds,
} from '../../platform/validation/checks.js';
import { Is, Nested, repeats, Required } from '../../platform/validation/document.js';
import { type ProfileName, PROFILES } from '../profiles.js';
import { AgentDocument } from './agent.document.js';
import { atMostOne, displayEntries, endpointUrl } from './checks.js';
import { ClientDocument } from './client.document.js';
import { ConsentDocument } from './consent.document.js';
import { DetailTypeDocument } from './detail-type.document.js';

const realmId = matching(
  /^[a-z\d][\w-]{0,63}$/i,
  'be 1 to 64 letters, digits, - or _, starting with a letter or digit',
);
export const realmPath = matching(
  /^\/$|^(?:\/[^\s/\p{C}]+)+$/u,
  'be / or a path such as /customers/NA, with no / at the end',
);
const acrKey = matching(/^\S+$/, 'have no spaces');

class RequestObjectsDocument {
  @Is(oneOf(['oidc', 'jar'])) processing: 'oidc' | 'jar' = 'oidc';
  @Is(flag) require_exp = false;
  @Is(flag) require_nbf = false;
  @Is(seconds()) max_lifetime_seconds?: number;
  @Is(seconds()) max_age_seconds?: number;
}

class ParDocument {
  @Is(flag) required = false;
  @Is(seconds(1, 3600)) lifetime_seconds = 90;
}

export class RealmDocument {
  @Required() @Is(realmId) id!: string;
  @Is(realmPath) path?: string;
  @Required() @Is(baseUrl) issuer!: string;
  @Is(oneOf(Object.keys(PROFILES))) profile: ProfileName = 'ping';
  @Is(httpUrl) token_endpoint?: string;
  @Is(endpointUrl) approval_endpoint?: string;
  /** The keys that sign the server's ID tokens. */
  @Is(httpUrl) jwks_uri?: string;
  @Is(publicJwkSet) jwks?: JwkSet;
  @Is(listOf(identifier)) additional_audiences: string[] = [];
  @Is(seconds(0, 600)) clock_skew_seconds = 30;
  @Is(seconds(1, 86_400)) authorization_lifetime_seconds = 1800;
  /** Zero for never. */
  @Is(seconds(0)) key_rotation_seconds = 90 * 86_400;

  @Is(displayEntries) supported_scopes: string[] = [];
  @Is(displayEntries) default_scopes: string[] = [];
  @Is(displayEntries) supported_claims: string[] = [];
  @Is(flag) claims_parameter_supported = true;

  @Is(identifier) default_journey = 'Login';
  @Is(mapOf(identifier, acrKey)) acr_journeys: Record<string, string> = {};
  @Is(mapOf(identifier)) amr_values: Record<string, string> = {};

  @Nested(RequestObjectsDocument) request_objects = new RequestObjectsDocument();
  @Nested(ParDocument) par = new ParDocument();
  @Nested(DetailTypeDocument, 'map') authorization_details_types: Record<string, DetailTypeDocument> = {};
  @Nested(ConsentDocument) consent = new ConsentDocument();
  @Nested(AgentDocument) remote_consent_agent?: AgentDocument;
  @Nested(ClientDocument, 'list') clients?: ClientDocument[];

  conflicts(): string[] {
    return [
      ...atMostOne(this, ['jwks_uri', 'jwks']),
      ...(this.key_rotation_seconds > 0 && this.key_rotation_seconds < 86_400
        ? ['key_rotation_seconds must be 0, or a day or more']
        : []),
      ...repeats('clients', this.clients ?? [], 'client_id', (client) => client.client_id),
    ];
  }
}
