import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import type { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { quote } from '../../platform/quote.js';
import type { Realm } from '../../realms/realm.js';
import type { ScopePolicy } from '../../scope-policy/scope-policy.js';

/** What a token is to be good for, beyond its scopes. Each member is absent rather than empty. */
export interface Targets {
  authorization_details?: AuthorizationDetail[];
  resource?: string[];
}

export function readTargets(scopePolicy: ScopePolicy, realm: Realm, params: Parameters): Targets {
  const sent = params.json('authorization_details', 'authorization_details.malformed');
  const details = sent === undefined ? [] : scopePolicy.checkDetails(realm, sent);
  const resource = params.list('resource');
  const bad = resource.find((uri) => !URL.canParse(uri) || uri.includes('#'));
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
