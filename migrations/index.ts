import { RealmsAndKeys1797724800000 } from './1797724800000-realms-and-keys.js';
import { Consent1797728400000 } from './1797728400000-consent.js';
import { ReceiptKeys1797732000000 } from './1797732000000-receipt-keys.js';
import { UsedAssertions1797735600000 } from './1797735600000-used-assertions.js';
import { Authorizations1797739200000 } from './1797739200000-authorizations.js';
import { IncarnationsAndRevocations1797760800000 } from './1797760800000-incarnations-and-revocations.js';
import { UsedProofs1797847200000 } from './1797847200000-used-proofs.js';
import { Connections1797858000000 } from './1797858000000-connections.js';
import { Webhooks1797861600000 } from './1797861600000-webhooks.js';
import { ResponseConnections1798106400000 } from './1798106400000-response-connections.js';
import { GrantsAndPrompts1798142400000 } from './1798142400000-grants-and-prompts.js';

/** Oldest first. A released migration is never edited: a change to the schema is a new one. */
export const MIGRATIONS = [
  RealmsAndKeys1797724800000,
  Consent1797728400000,
  ReceiptKeys1797732000000,
  UsedAssertions1797735600000,
  Authorizations1797739200000,
  IncarnationsAndRevocations1797760800000,
  UsedProofs1797847200000,
  Connections1797858000000,
  Webhooks1797861600000,
  ResponseConnections1798106400000,
  GrantsAndPrompts1798142400000,
];

/** Every version has this table, so it shows which schema the others are in. */
export const LANDMARK_TABLE = 'realm_keys';

export const SEQUENCES = ['document_revisions', 'consent_events_arrival_seq'];
