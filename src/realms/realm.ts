import type { KeyNeeds, KeyRing } from '../keys/own/key-ring.js';
import type { KeySchedule } from '../keys/own/key-schedule.js';
import type { PeerKeySource } from '../keys/peer/peer-keys.js';
import { Certificate } from '../keys/x509/certificate.js';
import { DisplayList } from '../oauth/display-list.js';
import { Languages } from '../presentation/texts/languages.js';
import { Agent } from './agent.js';
import { DetailType } from './detail-type.js';
import { toKeySource } from './documents/consent-peer.document.js';
import type { ConsentDocument } from './documents/consent.document.js';
import { parseAuthorities } from './documents/mtls.document.js';
import type { RealmDocument } from './documents/realm.document.js';
import { getProfile, type Profile } from './profiles.js';

/** A realm's document and keys, compiled for the hot path. A change to either makes a new Realm. */
export class Realm {
  readonly id: string;
  readonly issuer: string;
  readonly path: string;
  readonly tokenEndpoint: string;
  readonly approvalEndpoint: string;
  readonly idTokenKeys: PeerKeySource;
  readonly requiresPar: boolean;
  readonly agent?: Agent;
  readonly profile: Profile;
  /** The authorities of `tls_client_auth`. */
  readonly trustedCas: Certificate[];
  /** How far ahead a client's `iat` or `nbf` may be. */
  readonly skewAheadSeconds: number;
  readonly acrJourneys: ReadonlyMap<string, string>;
  readonly consent: ConsentDocument;
  /** The authorization server's keys for remote consent. */
  readonly serverKeys: PeerKeySource;
  readonly approvalOrigins: ReadonlySet<string>;
  readonly scopes: DisplayList;
  readonly defaultScopes: string[];
  readonly claims: DisplayList;
  readonly detailTypes: ReadonlyMap<string, DetailType>;
  readonly languages: Languages;

  constructor(
    readonly document: RealmDocument,
    readonly revision: string,
    readonly keyNeeds: KeyNeeds,
    readonly keySchedule: KeySchedule,
  ) {
    const { id, issuer, consent, clock_skew_seconds: skew } = document;
    this.id = id;
    this.issuer = issuer;
    this.path = document.path ?? `/${id}`;
    const base = issuer.replace(/\/$/, '');
    this.tokenEndpoint = document.token_endpoint ?? `${base}/access_token`;
    this.approvalEndpoint = document.approval_endpoint ?? `${base}/authorizeWithConsent`;
    const { jwks, jwks_uri } = (document.jwks ?? document.jwks_uri) ? document : consent;
    this.idTokenKeys = { owner: 'operator', jwks, jwks_uri };
    this.profile = getProfile(document);
    this.requiresPar = document.par.required || this.profile.fapi === 2;
    this.trustedCas = document.mtls.trusted_cas.flatMap(parseAuthorities);
    this.agent = document.remote_consent_agent && new Agent(document.remote_consent_agent);
    // FAPI 2.0 §5.3.2.1: up to 10 s must pass, and over 60 s must not.
    this.skewAheadSeconds = this.profile.fapi === 2 ? Math.min(Math.max(skew, 10), 60) : skew;
    this.acrJourneys = new Map(Object.entries(document.acr_journeys));
    this.consent = consent;
    this.serverKeys = toKeySource(consent);
    this.approvalOrigins = new Set([issuer, ...consent.approval_origins].map((url) => new URL(url).origin));
    this.scopes = DisplayList.of([...document.supported_scopes, ...document.default_scopes]);
    this.defaultScopes = DisplayList.of(document.default_scopes).names;
    this.claims = DisplayList.of(document.supported_claims);
    this.detailTypes = new Map(
      [...document.authorization_details_types].map(([name, type]) => [name, new DetailType(type)]),
    );
    this.languages = new Languages(consent.theme.texts);
  }

  get keys(): KeyRing {
    return this.keySchedule.ring;
  }
}
