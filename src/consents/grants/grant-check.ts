import { normalUri } from '../../oauth/normal-uri.js';
import { Refusal } from '../../oauth/refusal.js';
import { quote } from '../../platform/quote.js';
import { missingScopes } from '../permissions.js';
import { type Grant, statusAt } from './grant.entity.js';

/** Refuses a grant that has ended. */
export function checkActive(grant: Grant, now: Date): void {
  const status = statusAt(grant, now);
  const since = (grant.ended_at ?? grant.expires_at)?.toISOString() ?? '';
  if (status !== 'active')
    throw new Refusal(`grant.${status}`, `the grant ${grant.id} has been ${status} since ${since}`);
}

/** Those of some active grants that have all of these scopes and resources. It refuses if none has. */
export function fitting(grants: Grant[], scopes: string[], resource: string[]): Grant[] {
  const withScopes = grants.filter((grant) => missingScopes(grant, scopes).length === 0);
  if (withScopes.length === 0)
    throw new Refusal('grant.scope', `no active grant has all of ${quote(scopes)}`);
  const wanted = resource.map(normalUri);
  const fit = withScopes.filter((grant) =>
    wanted.every((uri) => grant.resource.some((each) => normalUri(each) === uri)),
  );
  if (fit.length === 0)
    throw new Refusal('grant.resource', `no active grant with those scopes is for ${quote(resource)}`);
  return fit;
}
