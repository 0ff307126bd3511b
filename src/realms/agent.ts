import type { PeerKeySource } from '../keys/peer/peer-key.provider.js';
import type { AgentDocument } from './documents/agent.document.js';
import { consentKeysOf } from './documents/consent-peer.document.js';

/** Another remote consent service. The operator configures it, so its addresses may be private. */
export class Agent {
  readonly keys: PeerKeySource;

  constructor(readonly document: AgentDocument) {
    this.keys = consentKeysOf(document);
  }
}

/** The client's, or else the realm's unless the client declines it. With none, consent is asked on our own page. */
export const agentFor = (realm: { agent?: Agent }, client: { agent?: Agent | false }): Agent | undefined =>
  client.agent === false ? undefined : (client.agent ?? realm.agent);
