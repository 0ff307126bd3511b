import { type Grant, statusAt } from './grant.entity.js';
import type { GrantItem } from './grants.dto.js';

/** Without a time, it has the status that it was read with. */
export function presentGrant(grant: Grant, now?: Date): GrantItem {
  const status = now ? statusAt(grant, now) : grant.status;
  return {
    id: grant.id,
    status,
    subject: grant.subject,
    client_id: grant.client_id,
    connection_id: grant.connection_id,
    source: grant.source,
    scopes: grant.scopes,
    claims: grant.claims,
    resource: grant.resource,
    authorization_details: grant.authorization_details,
    resolved_details: grant.resolved_details,
    choices: grant.choices,
    reference: grant.reference,
    one_time: grant.one_time,
    terms_version: grant.terms_version,
    granted_at: grant.granted_at,
    expires_at: grant.expires_at,
    ended_at: status === 'expired' ? grant.expires_at : grant.ended_at,
    replaced_by: grant.replaced_by,
  };
}
