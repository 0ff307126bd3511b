import { ifAny } from '../../platform/if-any.js';
import type { Decision } from '../decision.js';
import type { Grant } from '../grants/grant.entity.js';
import { grantFacts } from '../grants/grant.js';
import { partiesOf } from '../parties.js';
import { missingClaims, missingScopes } from '../permissions.js';
import type { SavedConsent } from '../saved/saved-consent.entity.js';
import type { NewEvent } from './event.store.js';

/** The event that tells of a decision, and of what it did to the saved consent. */
export function decisionEvent(
  decision: Decision,
  { before, after }: { before?: SavedConsent; after?: SavedConsent },
  grant: Grant | undefined,
  now: Date,
): Omit<NewEvent, 'id'> {
  const { requested, granted, save, details, shown } = decision;
  return {
    ...partiesOf(decision),
    type: granted ? 'grant' : 'denial',
    occurred_at: now,
    consent_id: before === after ? null : ((after ?? before)?.id ?? null),
    facts: {
      connection_id: grant?.connection_id,
      ...(grant ? grantFacts(grant) : { reference: decision.terms.reference ?? undefined }),
      source: decision.source === 'import' ? 'import' : undefined,
      resource: ifAny(decision.resource),
      terms_version: decision.terms_version ?? undefined,
      ...(granted ?? { scopes: [], claims: [] }),
      requested_scopes: requested.scopes,
      requested_claims: requested.claims,
      withdrawn_scopes: missingScopes(after, before?.scopes ?? []),
      withdrawn_claims: missingClaims(after, before?.claims ?? []),
      ...details,
      save_consent: save !== undefined,
      expires_at: save && after?.expires_at,
      shown: shown ?? {},
    },
  };
}
