import type { PeerKeySource } from '../keys/peer/peer-key.provider.js';
import { usesCertificate } from '../oauth/auth-methods.js';
import { DisplayList } from '../oauth/display-list.js';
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
  readonly agent?: Agent | false;

  /** `revision` is one at which the document was current. */
  constructor(
    readonly document: ClientDocument,
    readonly revision: number,
  ) {
    const { client_id, scopes, default_scopes, claims } = document;
    this.id = client_id;
    this.scopes = DisplayList.of([...scopes, ...default_scopes]);
    this.defaultScopes = DisplayList.of(default_scopes).names;
    this.claims = DisplayList.of(claims);
    this.keys = clientKeysOf(document);
    this.agent = document.remote_consent_agent && new Agent(document.remote_consent_agent);
  }

  /** Whether a request names it and no more: it is public, or its certificate vouches for it. */
  get sendsIdAlone(): boolean {
    return this.isPublic || usesCertificate(this.document.token_endpoint_auth_method);
  }

  get isPublic(): boolean {
    return this.document.token_endpoint_auth_method === 'none';
  }
}

export function clientKeysOf(document: ClientDocument): PeerKeySource {
  const { jwks, jwks_uri, public_key, client_secret } = document;
  const { previous_client_secret: secret, previous_client_secret_expires_at: expires_at = 0 } = document;
  const previous = secret === undefined ? undefined : { secret, expires_at };
  return { owner: 'client', jwks, jwks_uri, public_key, secret: client_secret, previous };
}
