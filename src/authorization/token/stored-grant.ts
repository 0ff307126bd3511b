import type { Client } from '../../clients/client.js';
import { normalUri } from '../../oauth/normal-uri.js';
import type { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { canonicalJson } from '../../platform/canonical-json.js';
import type { JsonObject } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { validDto } from '../../platform/validation/read-dto.js';
import { unknownScopes } from '../../scope-policy/requested-scopes.js';
import type { Targets } from '../request/targets.js';
import { StoredGrant } from './token-requests.dto.js';

/** The server may keep members of its own in a grant, so others are passed over. */
export function readStoredGrant(grant: JsonObject): StoredGrant {
  const known = Object.keys(new StoredGrant()).map((name) => [name, grant[name] ?? null]);
  return validDto(StoredGrant, Object.fromEntries(known), { path: 'grant' });
}

export function ownGrant({ id }: Client, grant: StoredGrant | undefined): StoredGrant {
  if (!grant)
    throw new Refusal(
      'grant.unknown',
      'the call has no grant, so the server does not know the code or token',
    );
  if (grant.client_id !== id)
    throw new Refusal('grant.client', `the grant is of ${quote(grant.client_id)}, not of ${quote(id)}`);
  return grant;
}

/** RFC 6749 §4.1.3. */
export function checkRedirectUri(
  { redirect_uri, redirect_uri_defaulted }: StoredGrant,
  params: Parameters,
): void {
  const sent = params.text('redirect_uri') ?? (redirect_uri_defaulted ? redirect_uri : undefined);
  if (sent !== redirect_uri)
    throw new Refusal(
      'grant.redirect_uri',
      `redirect_uri is ${quote(sent)}; the grant's is ${quote(redirect_uri)}`,
    );
}

/** RFC 6749 §6. A scope that the client has lost since the grant is not issued. */
export function narrowedScopes(grant: StoredGrant, renewable: string[], requested: string[]): string[] {
  if (renewable.length === 0 && grant.scopes.length > 0 && !grant.authorization_details) {
    throw new Refusal(
      'grant.scope',
      `the client has lost every scope of the grant, ${quote(grant.scopes)}`,
      unknownScopes(grant.scopes),
    );
  }
  const held = new Set(renewable);
  const beyond = requested.filter((scope) => !held.has(scope));
  if (beyond.length > 0)
    throw new Refusal(
      'grant.scope',
      `${quote(beyond)} not among the renewable scopes of the grant, ${quote(renewable)}`,
      unknownScopes(beyond),
    );
  return requested.length > 0 ? requested : renewable;
}

/** RFC 9396 §6 and RFC 8707 §2.2: some of what was granted, or else all of it. */
export function narrowedTargets(grant: StoredGrant, asked: Targets): Targets {
  const details = new Set(grant.authorization_details?.map(canonicalJson));
  if (asked.authorization_details?.some((detail) => !details.has(canonicalJson(detail))))
    throw new Refusal('grant.authorization_details', "a detail is not one of the grant's");
  return {
    authorization_details: asked.authorization_details ?? grant.authorization_details,
    resource: asked.resource ? asGranted(grant.resource ?? [], asked.resource) : grant.resource,
  };
}

/** RFC 8693 §2.1: an audience names a target as a resource does. What a name stands for, only the server knows. */
export function checkAudience(audience: string[], grant?: StoredGrant): void {
  const uris = audience.filter((each) => URL.canParse(each));
  if (grant?.resource?.length) asGranted(grant.resource, uris, 'audience');
}

/** RFC 3986 §6.2.3: `https://a.example` and `https://A.example:443/` are one resource. The grant's spelling is kept. */
function asGranted(granted: string[], asked: string[], name = 'resource'): string[] {
  const spellings = new Map([
    ...granted.map((uri) => [normalUri(uri), uri] as const),
    ...granted.map((uri) => [uri, uri] as const),
  ]);
  const found = asked.map((uri) => {
    const spelling = spellings.get(uri) ?? spellings.get(normalUri(uri));
    if (spelling !== undefined) return spelling;
    throw new Refusal('resource.invalid', `${name} is ${quote(asked)}; the grant has ${quote(granted)}`);
  });
  return [...new Set(found)];
}
