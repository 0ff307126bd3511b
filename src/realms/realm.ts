import { usesSecret } from '../keys/algorithms.js';
import type { KeyNeeds, KeyRing } from '../keys/own/key-ring.js';
import type { PeerKeySource } from '../keys/peer/peer-key.provider.js';
import { type DisplayList, displayList } from '../oauth/display-entry.js';
import type { Client } from './client.js';
import { DetailType } from './detail-type.js';
import type { ConsentDocument } from './documents/consent.document.js';
import type { RealmDocument } from './documents/realm.document.js';
import { Languages } from './texts/languages.js';

/** A realm's document, keys and clients, compiled for the hot path. A change makes a new Realm. */
export class Realm {
  readonly id: string;
  readonly issuer: string;
  readonly consent: ConsentDocument;
  /** The authorization server's keys for remote consent. */
  readonly serverKeys: PeerKeySource;
  readonly approvalOrigins: ReadonlySet<string>;
  readonly scopes: DisplayList;
  readonly claims: DisplayList;
  readonly detailTypes: ReadonlyMap<string, DetailType>;
  readonly languages: Languages;

  constructor(
    readonly document: RealmDocument,
    readonly keys: KeyRing,
    readonly clients: ReadonlyMap<string, Client>,
  ) {
    const { id, issuer, consent } = document;
    this.id = id;
    this.issuer = issuer;
    this.consent = consent;
    this.serverKeys = { jwks_uri: consent.jwks_uri, jwks: consent.jwks, secret: consent.shared_secret };
    this.approvalOrigins = new Set([issuer, ...consent.approval_origins].map((url) => new URL(url).origin));
    this.scopes = displayList([...document.supported_scopes, ...document.default_scopes]);
    this.claims = displayList(document.supported_claims);
    this.detailTypes = new Map(
      Object.entries(document.authorization_details_types).map(([name, type]) => [
        name,
        new DetailType(type),
      ]),
    );
    this.languages = new Languages(consent.theme.texts);
  }

  /** How long a saved consent for this client lasts, if not for ever. */
  savedLifetimeSeconds(clientId: string): number | undefined {
    return this.clients.get(clientId)?.document.saved_lifetime_seconds ?? this.consent.saved_lifetime_seconds;
  }
}

/** A realm that answers with HMAC still needs a key pair, for the receipts that third parties verify. */
export function keyNeedsOf({ consent }: RealmDocument): KeyNeeds {
  const { request_encryption_alg: encryptionAlg, response } = consent;
  return {
    signingAlg: usesSecret(response.signing_alg) ? 'RS256' : response.signing_alg,
    encryptionAlg: usesSecret(encryptionAlg) ? undefined : encryptionAlg,
  };
}
