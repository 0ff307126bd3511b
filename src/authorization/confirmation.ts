import { Client } from '../clients/client.js';
import { importSentJwk, withoutEmptyMembers } from '../keys/key.js';
import { type GrantType, REDEEMING_GRANT_TYPES } from '../oauth/grant-types.js';
import type { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { canonicalJson } from '../platform/canonical-json.js';
import { isObject, type Json, type JsonObject, parseJson } from '../platform/json.js';
import { Unreadable } from '../platform/unreadable.js';
import { Realm } from '../realms/realm.js';
import { mustBind } from '../sender-constraint/token-binding.js';

/** Ping's `cnf_key`, as the `cnf` claim of RFC 7800 for the token. */
function readConfirmation(params: Parameters): { jwk: Json } | undefined {
  const encoded = params.text('cnf_key');
  if (encoded === undefined) return undefined;
  if (params.has('client_secret'))
    throw new Refusal('cnf_key.with_secret', 'the request has both cnf_key and client_secret');
  try {
    // A + that the client did not escape arrives as a space.
    const decoded = parseJson(Buffer.from(encoded.replaceAll(' ', '+'), 'base64').toString());
    const jwk = (isObject(decoded) ? decoded.jwk : undefined) ?? decoded;
    importSentJwk(jwk);
    return { jwk: withoutEmptyMembers(jwk as JsonObject) };
  } catch (error) {
    throw error instanceof Unreadable
      ? new Refusal('cnf_key.invalid', `cnf_key, decoded, ${error.message}`)
      : error;
  }
}

/** A conflict is refused now, before the person is asked for a code that could not be redeemed. */
export function confirmationAtAuthorization(
  realm: Realm,
  client: Client,
  params: Parameters,
): { jwk: Json } | undefined {
  const cnf = readConfirmation(params);
  if (cnf && (mustBind(realm, client) || params.has('dpop_jkt')))
    throw new Refusal(
      'sender_constraint.conflict',
      'cnf_key is given, and the token is to be bound by DPoP or to a certificate',
    );
  return cnf;
}

/** The token request's own key, or else the one that its grant carries. A code cannot be moved to another key. */
export function confirmationAtToken(
  params: Parameters,
  grantType: GrantType,
  grant?: JsonObject,
): { jwk: Json } | undefined {
  const sent = readConfirmation(params);
  const granted =
    REDEEMING_GRANT_TYPES.includes(grantType) && isObject(grant?.cnf) ? grant.cnf.jwk : undefined;
  if (!isObject(granted)) return sent;
  if (sent && grantType === 'authorization_code' && canonicalJson(sent.jwk) !== canonicalJson(granted))
    throw new Refusal('cnf_key.invalid', "cnf_key is not that of the code's authorization request");
  return sent ?? { jwk: granted };
}
