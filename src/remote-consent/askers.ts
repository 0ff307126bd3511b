import type { Signer } from '../keys/jose/sign.js';
import type { Realm } from '../realms/realm.js';
import type { Outcome } from './choice.js';
import { ApprovalParameters } from './request/approval-uri.js';
import { type ConsentRequest, mayRemember } from './request/consent-request.js';

/** Whoever sent a person to the consent page. Each kind has its own way of being answered. */
export interface Asker {
  /** Whether the decision goes into the history as it is made here. If not, the asker records it. */
  readonly recordedHere: boolean;
  /** Whether the bank is asked when the page is opened. If not, the asker has done so. */
  readonly looksUpHere: boolean;
  /** Whether a saved consent may answer in the person's place. */
  maySkipPage(realm: Realm, request: ConsentRequest): boolean;
  signer(realm: Realm): Signer;
  wantsEncryption(realm: Realm, request: ConsentRequest): boolean;
  /** The claims of the response that differ between askers. */
  responseClaims(realm: Realm, request: ConsentRequest, outcome: Outcome): object;
}

/** Ping, or another authorization server that sends signed consent requests. */
const PING: Asker = {
  recordedHere: true,
  looksUpHere: true,

  // Ping asks only when it has no saved consent itself, so where it owns them, skipping would undo its revocations.
  maySkipPage: ({ consent }, request) =>
    consent.saved_by === 'service' &&
    mayRemember(request) &&
    !new ApprovalParameters(request.approval_uri).mayInsistOnConsent,

  signer: ({ keys, consent }) => keys.signer(consent.response.signing_alg, consent.shared_secret),

  wantsEncryption: ({ consent: { response } }, { encrypted }) =>
    response.encrypt === 'always' || (response.encrypt === 'auto' && encrypted),

  responseClaims: ({ consent }, request, { granted, details, save }) => ({
    claims: request.claims,
    // Newer Ping releases put the details that are returned here in the token.
    authorization_details: granted && (details ?? request.authorization_details),
    // A server that saved it too would stop asking, and a revocation here would never take effect.
    save_consent:
      save && consent.saved_by === 'authorization_server' && request.remembering?.by !== 'service',
  }),
};

/**
 * One of our own authorizations. It has looked for a saved consent before it asks, it knows what it asked for, and it
 * records the decision once it has checked the person's session.
 */
const OUR_AUTHORIZATION: Asker = {
  recordedHere: false,
  looksUpHere: false,
  maySkipPage: () => false,
  signer: ({ keys }) => keys.main,
  wantsEncryption: () => false,
  responseClaims: (_realm, _request, { save, picks }) => ({ save_consent: save, ...picks }),
};

export const askerOf = ({ ours }: ConsentRequest): Asker => (ours ? OUR_AUTHORIZATION : PING);
