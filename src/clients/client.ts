import type { PeerKeySource } from '../keys/peer/peer-keys.js';
import { usesCertificate } from '../oauth/auth-methods.js';
import { DisplayList } from '../oauth/display-list.js';
import { withoutLoopbackPort } from '../oauth/loopback.js';
import { Agent } from '../realms/agent.js';
import type { RealmDocument } from '../realms/documents/realm.document.js';
import { chooseJarmAlg } from '../realms/own-keys/key-needs.js';
import type { Realm } from '../realms/realm.js';
import type { ClientDocument } from './client.document.js';

/** A client's document, compiled for the hot path. */
export class Client {
  readonly id: string;
  /** All that it may request: its scopes and its default scopes. */
  readonly scopes: DisplayList;
  readonly defaultScopes: string[];
  readonly claims: DisplayList;
  readonly keys: PeerKeySource;
  readonly agent?: Agent | false;
  /** Those of its redirect URIs, without the ports of loopback addresses. */
  readonly origins: string[];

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
    this.keys = toClientKeySource(document);
    this.agent = document.remote_consent_agent && new Agent(document.remote_consent_agent);
    // A native app's own scheme has the origin `null`, which any sandboxed page can claim.
    this.origins = document.redirect_uris
      .filter((uri) => /^https?:/i.test(uri))
      .map((uri) => withoutLoopbackPort(new URL(uri).origin));
  }

  /** Whether a request names it and no more: it is public, or its certificate vouches for it. */
  get sendsIdAlone(): boolean {
    return this.isPublic || usesCertificate(this.document.token_endpoint_auth_method);
  }

  get isPublic(): boolean {
    return this.document.token_endpoint_auth_method === 'none';
  }
}

export function toClientKeySource(document: ClientDocument): PeerKeySource {
  const { jwks, jwks_uri, public_key, client_secret } = document;
  const { previous_client_secret: secret, previous_client_secret_expires_at: expires_at = 0 } = document;
  const previous = secret === undefined ? undefined : { secret, expires_at };
  return { owner: 'client', jwks, jwks_uri, public_key, secret: client_secret, previous };
}

/** How long a saved consent lasts, if not for ever. Remote consent also serves clients that have no document. */
export const chooseSavedLifetime = (realm: Realm, client?: Client): number | undefined =>
  client?.document.saved_lifetime_seconds ?? realm.consent.saved_lifetime_seconds;

/** The client's, or else the realm's unless the client declines it. With none, consent is asked on our own page. */
export const chooseAgent = (realm: Realm, client: Client): Agent | undefined =>
  client.agent === false ? undefined : (client.agent ?? realm.agent);

/** The algorithms with which the realm signs for these clients. */
export const listSigningAlgs = (realm: RealmDocument, clients: ClientDocument[] = []): string[] =>
  clients.flatMap(({ authorization_signed_response_alg: alg, remote_consent_agent: agent }) => [
    chooseJarmAlg(realm, alg),
    ...(agent ? [agent.request.signing_alg] : []),
  ]);
