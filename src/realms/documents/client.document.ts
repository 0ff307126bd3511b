import { SIGNING_ALGS } from '../../keys/algorithms.js';
import { publicJwkSet, publicPem } from '../../keys/key-checks.js';
import { fitsSigning, importJwk, type JwkSet } from '../../keys/key.js';
import { isKeyStrength, SHORTEST_KEY_SECRET } from '../../keys/shared-secret.js';
import { words } from '../../oauth/words.js';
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
import { atMostOne, displayEntries } from './checks.js';

const AUTH_METHODS = [
  'client_secret_basic',
  'client_secret_post',
  'client_secret_jwt',
  'private_key_jwt',
  'none',
] as const;
export type AuthMethod = (typeof AUTH_METHODS)[number];

const GRANT_TYPES = [
  'authorization_code',
  'implicit',
  'client_credentials',
  'password',
  'refresh_token',
  'urn:ietf:params:oauth:grant-type:device_code',
  'http://oauth.net/grant_type/device/1.0',
  'urn:ietf:params:oauth:grant-type:saml2-bearer',
  'urn:ietf:params:oauth:grant-type:jwt-bearer',
  'urn:ietf:params:oauth:grant-type:token-exchange',
  'urn:openid:params:grant-type:ciba',
];

const responseType = textThat(
  'be none, or one or more of code, token and id_token',
  (type) =>
    type === 'none' ||
    (type.trim() !== '' && words(type).every((word) => /^(code|token|id_token)$/.test(word))),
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
  @Is(listOf(redirectUri)) redirect_uris: string[] = [];
  @Is(listOf(oneOf(GRANT_TYPES))) grant_types = ['authorization_code'];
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

  @Is(flag) implied_consent = false;
  @Is(seconds()) saved_lifetime_seconds?: number;
  @Nested(AgentDocument) remote_consent_agent?: AgentDocument;

  conflicts(): string[] {
    return [...atMostOne(this, ['jwks', 'jwks_uri', 'public_key']), ...this.missingCredential()];
  }

  /** The default method needs no secret here, since a document may exist for its texts alone. */
  private missingCredential(): string[] {
    const method = this.token_endpoint_auth_method;
    if (method === 'client_secret_post' && !this.client_secret)
      return [`client_secret is required for ${method}`];
    if (isKeyStrength(this.client_secret)) return [];
    if (method === 'client_secret_jwt') {
      return [`client_secret of at least ${SHORTEST_KEY_SECRET} octets is required for ${method}`];
    }
    if (method !== 'private_key_jwt' || this.jwks_uri || this.public_key) return [];
    const keys = this.jwks?.keys.map((jwk) => importJwk(jwk, 'public')) ?? [];
    const canSign = keys.some((key) => SIGNING_ALGS.some((alg) => fitsSigning(key, alg)));
    return canSign ? [] : [`jwks with a signing key, jwks_uri or public_key is required for ${method}`];
  }
}
