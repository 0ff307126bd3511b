import { importJwk, UnusableKey } from '../../keys/key.js';
import type { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { isObject, type Json, JsonError, parseJson } from '../../platform/json.js';

/** Ping's `cnf_key`, as the `cnf` claim of RFC 7800 for the token. */
export function readConfirmation(params: Parameters): { jwk: Json } | undefined {
  const encoded = params.text('cnf_key');
  if (encoded === undefined) return undefined;
  if (params.has('client_secret'))
    throw new Refusal('cnf_key.with_secret', 'the request has both cnf_key and client_secret');
  try {
    // A + that the client did not escape arrives as a space.
    const decoded = parseJson(Buffer.from(encoded.replaceAll(' ', '+'), 'base64').toString());
    const jwk = (isObject(decoded) ? decoded.jwk : undefined) ?? decoded;
    importJwk(jwk, 'public');
    return { jwk };
  } catch (error) {
    throw error instanceof JsonError || error instanceof UnusableKey
      ? new Refusal('cnf_key.invalid', `cnf_key, decoded, ${error.message}`)
      : error;
  }
}
