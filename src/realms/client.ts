import type { PeerKeySource } from '../keys/peer/peer-key.provider.js';
import { type DisplayList, displayList } from '../oauth/display-entry.js';
import { Agent } from './agent.js';
import type { ClientDocument } from './documents/client.document.js';

/** A client's document, compiled for the hot path. */
export class Client {
  readonly id: string;
  /** All that it may request: its scopes and its default scopes. */
  readonly scopes: DisplayList;
  readonly defaultScopes: string[];
  readonly claims: DisplayList;
  readonly keys: PeerKeySource;
  readonly agent?: Agent;

  /** `revision` is one at which the document was current. */
  constructor(
    readonly document: ClientDocument,
    readonly revision: number,
  ) {
    const { client_id, scopes, default_scopes, claims, jwks, jwks_uri, public_key, client_secret } = document;
    this.id = client_id;
    this.scopes = displayList([...scopes, ...default_scopes]);
    this.defaultScopes = [...displayList(default_scopes).keys()];
    this.claims = displayList(claims);
    this.keys = { owner: 'client', jwks, jwks_uri, public_key, secret: client_secret };
    this.agent = document.remote_consent_agent && new Agent(document.remote_consent_agent);
  }
}
