import { Client } from '../clients/client.js';
import { type GrantType, REDEEMING_GRANT_TYPES } from '../oauth/grant-types.js';
import { Refusal } from '../oauth/refusal.js';
import type { RuleId } from '../oauth/rules/catalogue.js';
import { invalid } from '../platform/http/problem.js';
import { isObject, type Json, type JsonObject } from '../platform/json.js';
import { quote } from '../platform/quote.js';
import { Realm } from '../realms/realm.js';

// Which key a new access token is bound to.

export type Confirmation = { jkt: string } | { 'x5t#S256': string };

/** What a client has shown with a token request. */
export interface Shown {
  jkt?: string;
  hasCertificate: boolean;
  /** Refuses by the given rule if there is no certificate, or it cannot be read. */
  thumbprint: (rule: RuleId) => string;
}

/** What a code or a refresh token is bound to. They come from the server's storage, so they may be of any type. */
export interface Held {
  jkt?: Json;
  'x5t#S256'?: Json;
}

export const mustBind = ({ document: realm }: Realm, { document: client }: Client): boolean =>
  realm.require_sender_constraint ||
  client.dpop_bound_access_tokens ||
  client.tls_client_certificate_bound_access_tokens;

/** FAPI 1.0 Advanced §6.2.1 knows no other binding. */
export const bindsOnlyToCertificates = ({ document, profile }: Realm): boolean =>
  document.require_sender_constraint && profile.fapi === 1;

/** RFC 9449 §5 and RFC 8705 §4: a confidential client's refresh token is bound by its credentials, so it may change keys. */
export function heldBy(client: Client, grantType: GrantType, { dpop_jkt, cnf }: JsonObject = {}): Held {
  if (grantType !== 'refresh_token')
    return REDEEMING_GRANT_TYPES.includes(grantType) ? { jkt: dpop_jkt ?? undefined } : {};
  if (!client.isPublic) return {};
  const bound = cnf ?? {};
  if (!isObject(bound)) throw invalid(['grant.cnf must be an object']);
  const { jkt, 'x5t#S256': thumbprint } = bound;
  return { jkt: jkt ?? dpop_jkt ?? undefined, 'x5t#S256': thumbprint ?? undefined };
}

export function checkHeld(held: Held, shown: Shown): void {
  if (held.jkt !== undefined && held.jkt !== shown.jkt)
    throw new Refusal(
      'grant.dpop_key',
      `the grant is bound to the key ${quote(held.jkt)}, and ${shown.jkt ? `the proof is by ${shown.jkt}` : 'there is no proof'}`,
    );
  if (held['x5t#S256'] !== undefined && held['x5t#S256'] !== shown.thumbprint('grant.certificate'))
    throw new Refusal('grant.certificate', 'the grant is bound to another certificate');
}

/** A token has one key. What the client is registered for comes first, then its proof, and last any certificate. */
export function confirmationFor(
  realm: Realm,
  { id, document }: Client,
  held: Held,
  shown: Shown,
): Confirmation | undefined {
  const { require_sender_constraint: required } = realm.document;
  const toCertificate = () => ({ 'x5t#S256': shown.thumbprint('sender_constraint.certificate') });
  if (document.dpop_bound_access_tokens && !shown.jkt)
    throw new Refusal('dpop.required', `there is no proof, and ${quote(id)} has dpop_bound_access_tokens`);
  if (
    document.tls_client_certificate_bound_access_tokens ||
    held['x5t#S256'] !== undefined ||
    bindsOnlyToCertificates(realm)
  )
    return toCertificate();
  if (shown.jkt) return { jkt: shown.jkt };
  if (!required) return undefined;
  if (shown.hasCertificate) return toCertificate();
  throw new Refusal(
    'sender_constraint.required',
    'there is neither a proof nor a certificate, and the realm has require_sender_constraint',
  );
}
