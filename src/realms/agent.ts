import type { PeerKeySource } from '../keys/peer/peer-key.provider.js';
import type { AgentDocument } from './documents/agent.document.js';

/** Another remote consent service. The operator configures it, so its addresses may be private. */
export class Agent {
  readonly keys: PeerKeySource;

  constructor(readonly document: AgentDocument) {
    const { jwks, jwks_uri, shared_secret } = document;
    this.keys = { owner: 'operator', jwks, jwks_uri, secret: shared_secret };
  }
}

/** The client's, or else the realm's. With neither, consent is asked on our own page. */
export const agentFor = (realm: { agent?: Agent }, client: { agent?: Agent }): Agent | undefined =>
  client.agent ?? realm.agent;
