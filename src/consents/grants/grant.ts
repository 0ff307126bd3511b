import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { normalUri } from '../../oauth/normal-uri.js';
import { sha256 } from '../../platform/secrets.js';
import type { Approval } from '../decision.js';
import { partiesOf } from '../parties.js';
import { covers } from '../permissions.js';
import { wordingOf } from './approval-wording.js';
import { earlierEnd, type Grant } from './grant.entity.js';
import { combine, summarize } from './summary.js';

/** How long a one-time grant lasts, if nothing else says. */
export const ONE_TIME_SECONDS = 86_400;

/** The same for two lists that have the same resources, in any order and spelling. It is empty for none. */
export const resourceKey = (resource: string[] = []): string =>
  resource.length > 0 ? sha256(JSON.stringify([...new Set(resource.map(normalUri))].sort())) : '';

export const plainKey = (connectionId: string, resource?: string[]): string =>
  sha256(connectionId + resourceKey(resource));

/** The grant that an approval makes by itself. */
export function newGrant(approval: Approval, connection_id: string, event_ids: string[], now: Date): Grant {
  const { grant_id, source, granted, decided_at, terms, terms_version, resource = [], details } = approval;
  const {
    granted_authorization_details: authorization_details = [],
    resolved_details = [],
    choices = {},
  } = details ?? {};
  return {
    id: grant_id,
    ...partiesOf(approval),
    connection_id,
    plain_key: details ? null : plainKey(connection_id, resource),
    source,
    event_ids,
    granted_at: decided_at,
    updated_at: source === 'import' ? decided_at : now,
    ...granted,
    resource,
    authorization_details,
    resolved_details,
    kind: JSON.stringify([
      ...new Set([...authorization_details, ...resolved_details].map(({ type }) => type)),
    ]),
    choices,
    wording: wordingOf(approval),
    abridged: false,
    status: 'active',
    ...terms,
    terms_version,
    ended_at: null,
    replaced_by: null,
  };
}

/**
 * A plain grant, widened by a later one. Only a person who approves all of it again renews it. Anything less can bring
 * its end forward, so that nothing lasts longer than the person was told, and can never put it off.
 */
export function widen(earlier: Grant, later: Grant): Grant {
  const { scopes, claims, wording, abridged } = combine([summarize(earlier), summarize(later)]);
  const widened = { ...earlier, scopes, claims, wording, abridged, updated_at: later.updated_at };
  const { source, event_ids, expires_at, terms_version } = later;
  if (source === 'person' && covers(later, earlier))
    return { ...widened, source, event_ids, expires_at, terms_version };
  return {
    ...widened,
    event_ids: covers(earlier, later)
      ? earlier.event_ids
      : [...earlier.event_ids, ...event_ids].slice(-OAUTH_LIMITS.scopes),
    expires_at: earlierEnd(earlier.expires_at, expires_at),
  };
}

/** What an event says of its grant. */
export const grantFacts = ({
  id,
  reference,
  expires_at,
}: Pick<Grant, 'id' | 'reference' | 'expires_at'>) => ({
  grant_id: id,
  reference,
  grant_expires_at: expires_at,
});
