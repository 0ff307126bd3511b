import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import type { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { LIMITS } from '../../platform/limits.js';
import { quote } from '../../platform/quote.js';
import type { Realm } from '../../realms/realm.js';
import type { ScopePolicy } from '../../scope-policy/scope-policy.js';

/** What a token is to be good for, beyond its scopes. Each member is absent rather than empty. */
export interface Targets {
  authorization_details?: AuthorizationDetail[];
  resource?: string[];
}

/** A fragment, or what not even an international URI (RFC 3987) has. The URL parser alone would pass over spaces. */
const BARRED = /[#\p{Z}\p{C}"<>\\^`{|}]|%(?![\da-f]{2})/iu;

export function readTargets(scopePolicy: ScopePolicy, realm: Realm, params: Parameters): Targets {
  const details = scopePolicy.detailsIn(realm, params);
  const resource = params.list('resource');
  resource.forEach(checkHostLength);
  const bad = resource.find((uri) => BARRED.test(uri) || !URL.canParse(uri));
  if (bad !== undefined)
    throw new Refusal(
      'resource.invalid',
      `resource is ${quote(bad)}; expected an absolute URI without a fragment`,
    );
  return {
    ...(details.length > 0 && { authorization_details: details }),
    ...(resource.length > 0 && { resource }),
  };
}

/** The URL standard converts the hosts of these schemes alone. It skips leading spaces, and any number of slashes. */
const AUTHORITY = /^[^!-\uFFFF]*(?:https?|wss?|ftp|file):[/\\]*([^/\\?#]*)/i;

function checkHostLength(uri: string): void {
  // The parser drops tabs and line breaks wherever they stand.
  const [, authority = ''] = AUTHORITY.exec(uri.replace(/[\t\n\r]/g, '')) ?? [];
  if (authority.length > LIMITS.hostCharacters)
    throw new Refusal(
      'resource.invalid',
      `resource has a host over the limit of ${LIMITS.hostCharacters} characters`,
    );
}
