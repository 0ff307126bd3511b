import type { PeerKeySource } from '../keys/peer/peer-keys.js';
import type { AgentDocument } from './documents/agent.document.js';
import { toKeySource } from './documents/consent-peer.document.js';

/** Another remote consent service. The operator configures it, so its addresses may be private. */
export class Agent {
  readonly keys: PeerKeySource;

  constructor(readonly document: AgentDocument) {
    this.keys = toKeySource(document);
  }
}
