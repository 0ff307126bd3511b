import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import type { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { isResource, resourcesOverLimit } from '../../oauth/resource.js';
import { quote } from '../../platform/quote.js';
import type { Realm } from '../../realms/realm.js';
import type { ScopePolicy } from '../../scope-policy/scope-policy.js';

/** What a token is to be good for, beyond its scopes. Each member is absent rather than empty. */
export interface Targets {
  authorization_details?: AuthorizationDetail[];
  resource?: string[];
}

export function readTargets(scopePolicy: ScopePolicy, realm: Realm, params: Parameters): Targets {
  const details = scopePolicy.detailsIn(realm, params);
  const resource = readTargetList(params, 'resource');
  const bad = resource.find((uri) => !isResource(uri));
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

export function readTargetList(params: Parameters, name: 'resource' | 'audience'): string[] {
  const values = params.list(name);
  const excess = resourcesOverLimit(name, values);
  if (excess) throw new Refusal('resource.invalid', `the request has ${excess}`);
  return values;
}
