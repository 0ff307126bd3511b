import { randomUUID } from 'node:crypto';
import { sha256 } from '../../platform/secrets.js';
import type { Approval } from '../decision.js';
import { partiesOf } from '../parties.js';
import type { Grant } from './grant.entity.js';
import { combine, summarize } from './summary.js';
import { wordingOf } from './wording.js';

/** An approval with details or a lookup is a grant of its own, and has no such key. */
export const plainKey = (connectionId: string, { details, resource = [] }: Approval): string | null =>
  details ? null : sha256(JSON.stringify([connectionId, ...[...new Set(resource)].sort()]));

/** The grant that an approval makes by itself. */
export function newGrant(
  approval: Approval,
  connection_id: string,
  event_id: string | null,
  now: Date,
): Grant {
  const { source, granted, resource = [], details = {} } = approval;
  return {
    id: randomUUID(),
    ...partiesOf(approval),
    connection_id,
    plain_key: plainKey(connection_id, approval),
    source,
    event_id,
    granted_at: now,
    updated_at: now,
    ...granted,
    resource,
    authorization_details: details.granted_authorization_details ?? [],
    resolved_details: details.resolved_details ?? [],
    choices: details.choices ?? {},
    wording: wordingOf(approval),
    abridged: false,
    status: 'active',
    one_time: false,
  };
}

/** A plain grant, widened by a later one. */
export function widen(earlier: Grant, later: Grant): Grant {
  const { scopes, claims, wording, abridged } = combine([summarize(earlier), summarize(later)]);
  const { source, event_id } = later.source === 'person' ? later : earlier;
  return { ...earlier, scopes, claims, wording, abridged, source, event_id, updated_at: later.updated_at };
}
