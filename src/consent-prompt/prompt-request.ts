import type { Question } from '../consents/decision.js';
import type { AuthorizationDetail } from '../oauth/authorization-detail.js';
import type { RefusalDocument } from '../oauth/evaluation.dto.js';
import { expiredDetail, hasExpired } from '../oauth/jwt-claims.js';
import { Refusal } from '../oauth/refusal.js';
import { requestedClaims } from '../oauth/requested-claims.js';
import { epochSeconds } from '../platform/clock.js';
import { isObject, type Json, type JsonObject } from '../platform/json.js';
import type { Realm } from '../realms/realm.js';
import type { Lookup } from './lookup/lookup-answer.js';
import { needsLookup } from './lookup/triggers.js';

/** What a person is asked to allow. */
export interface PromptContent {
  subject: string;
  client_id: string;
  client_name?: string;
  client_description?: string;
  scopes: { name: string; description?: string }[];
  claims: JsonObject;
  authorization_details?: AuthorizationDetail[];
  resource?: string[];
  /** The host that the person will be sent back to, if there is one and it is certain. */
  return_host?: string;
  /** Whether the requester would let the decision be remembered. */
  may_remember: boolean;
}

/** What a requester hands over to have a person asked. It is stored whole, so a requester may add members of its own. */
export interface PromptRequest extends PromptContent {
  /** The page must be opened before this time, in seconds since 1970. */
  exp: number;
  /** Where the page posts `consent_response`. */
  approval_uri: string;
  ui_locales: string[];
  /** Those that the realm's `consent.session_properties` names. */
  session_properties?: JsonObject;
  /** The client's parameters that name a person, who need not be the subject. */
  hints?: JsonObject;
  /** Whether a saved consent may answer in the person's place. */
  may_reuse?: boolean;
  /** With invalid details nobody is asked, and the response is this error. */
  invalid_details?: RefusalDocument;
  /** Of the documents that the request was read by. */
  revision?: number;
  /** When the request was signed, by its server's clock. */
  iat?: number;
}

/** Consent to details is never remembered: that would keep its scopes without what gave them their meaning. */
export const mayRemember = (realm: Realm, content: PromptContent, lookup?: Lookup | null): boolean =>
  content.may_remember && !content.authorization_details?.length && !lookup && !needsLookup(realm, content);

export const questionOf = (
  { id, consent }: Realm,
  { subject, client_id, scopes, claims, resource }: PromptContent,
): Question => ({
  realm_id: id,
  subject,
  client_id,
  requested: { scopes: scopes.map(({ name }) => name), claims: requestedClaims(claims) },
  resource,
  terms_version: consent.terms_version ?? null,
});

/** The others are not kept: a session may hold anything. */
export function pickSessionProperties({ consent }: Realm, sent: Json | undefined): JsonObject | undefined {
  if (consent.session_properties.length === 0) return undefined;
  const all = isObject(sent) ? Object.entries(sent) : [];
  return Object.fromEntries(all.filter(([name]) => consent.session_properties.includes(name)));
}

/** It is returned and not thrown, since a page that was opened in time may be reloaded later. */
export function refusalIfExpired(
  { document }: Realm,
  { exp }: PromptRequest,
  now: Date,
): Refusal | undefined {
  const times = [exp, epochSeconds(now), document.clock_skew_seconds] as const;
  return hasExpired(...times) ? new Refusal('consent_request.expired', expiredDetail(...times)) : undefined;
}
