import { isDeepStrictEqual } from 'node:util';
import { ClientDocument } from '../../clients/client.document.js';
import { lintClient } from '../../clients/lint-client.js';
import { StartupError } from '../../platform/startup-error.js';
import { type Fault, formatPath } from '../../platform/validation/fault.js';
import { readDto } from '../../platform/validation/read-dto.js';
import { RealmDocument } from '../../realms/documents/realm.document.js';
import { selectWarnings } from '../../realms/lint/diagnostic.js';
import { lintRealm } from '../../realms/lint/lint-realm.js';
import type { Draft } from '../draft.js';
import { type Remarks, Unimportable } from '../findings.js';
import { withoutTokens } from '../variables.js';
import { prune, type Pruned } from './prune.js';

// Each draft goes through the checks that a start makes, the ones that only warn included.

/** Without one of these a client is shown more plainly or can do less. It can never do more. */
const DISPENSABLE_IN_CLIENT =
  /^(?:(?:redirect_uris|request_uris|scopes|claims|assertion_issuers|jwks\.keys)\[\d+]|client_name|client_description|logo|(?:client|policy|tos|jwks)_uri|jwks|public_key)$/;
const DISPENSABLE_IN_AGENT = /^remote_consent_agent\.jwks(?:_uri|\.keys\[\d+])?$/;
const DISPENSABLE_IN_REALM = /^(?!(?:id|issuer)$)/;

/** The loss of one of these makes a realm no more lenient. */
const HARMLESS_IN_REALM = /^(?:supported_|additional_|amr_|par\.lifetime|consent\.|path|jwks_uri)/;

function judgeRealm(trial: Draft) {
  const { dto, faults } = readDto(RealmDocument, trial, { fromText: true });
  return { dto, faults: faults.length > 0 ? faults : selectWarnings(lintRealm(dto)) };
}

export const findIssuerFault = (issuer: string): string | undefined =>
  judgeRealm({ id: 'any', issuer }).faults[0]?.toString();

export function acceptRealm(draft: Draft, remarks: Remarks): Pruned<RealmDocument> {
  const realm = prune(draft, judgeRealm, DISPENSABLE_IN_REALM);
  if (realm.faults.length > 0)
    throw new StartupError(...realm.faults.map((fault) => `the realm's ${String(fault)}`));
  for (const fault of realm.dropped) {
    const advice =
      fault.path.length > 1 && fault.isWithin(['consent'])
        ? " Change Ping's agent to what `consentry doctor` prints."
        : '';
    remarks[HARMLESS_IN_REALM.test(formatPath(fault.path)) ? 'changed' : 'unenforced'].add(
      leftOut(fault) + advice,
    );
  }
  // The file gets a variable for the authorities if any client turns out to need them.
  realm.document.mtls.trusted_cas = ['to be given'];
  return realm;
}

export function acceptAgent(realm: Draft, agent: Draft, remarks: Remarks): { agent?: Draft; fault?: string } {
  const { draft, dropped, faults } = prune(
    { ...realm, remote_consent_agent: agent },
    judgeRealm,
    DISPENSABLE_IN_AGENT,
  );
  for (const fault of dropped) remarks.changed.add(leftOut(fault));
  return faults.length > 0 ? { fault: faults.join('; ') } : { agent: draft.remote_consent_agent as Draft };
}

export function acceptClient(realm: RealmDocument, draft: Draft, remarks: Remarks): Pruned<ClientDocument> {
  const judge = (trial: Draft) => {
    const { dto, faults } = readDto(ClientDocument, trial, { fromText: true });
    return { dto, faults: faults.length > 0 ? faults : selectWarnings(lintClient(realm, dto)) };
  };
  const client = prune(draft, judge, DISPENSABLE_IN_CLIENT);
  for (const fault of client.dropped)
    if (!client.faults.some((left) => isDeepStrictEqual(left, fault))) remarks.changed.add(leftOut(fault));
  if (client.faults.length === 0) return client;
  // A key that was left out is the likeliest cause of one that is missing.
  const causes = [...remarks.changed].filter((sentence) => /jwk|key|Cert/i.test(sentence));
  throw new Unimportable([`${client.faults.join('; ')}.`, ...causes].join(' '));
}

/** An index would mislead, since the list is no longer the export's. */
function leftOut(fault: Fault): string {
  const index = fault.path.findIndex((step) => typeof step === 'number');
  const text =
    index < 0 ? String(fault) : `an entry of ${formatPath(fault.path.slice(0, index))} ${fault.message}`;
  return `Left out: ${withoutTokens(text)}.`;
}
