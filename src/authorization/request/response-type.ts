import type { Client } from '../../clients/client.js';
import type { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { grantTypesFor, normalResponseType } from '../../oauth/response-types.js';
import { quote } from '../../platform/quote.js';
import type { Realm } from '../../realms/realm.js';
import { mustBind } from '../../sender-constraint/token-binding.js';

/** Returns its words. */
export function checkResponseType(realm: Realm, client: Client, params: Parameters): string[] {
  const { id, document } = client;
  const type = normalResponseType(params.required('response_type'));
  const supported = realm.profile.responseTypes;
  if (!supported.includes(type))
    throw new Refusal(
      'response_type.unsupported',
      `response_type is ${quote(type)}; expected one of ${quote(supported)}`,
    );
  if (!document.response_types.some((allowed) => normalResponseType(allowed) === type)) {
    throw new Refusal(
      'response_type.not_allowed',
      `response_type is ${quote(type)}; ${quote(id)} has ${quote(document.response_types)}`,
    );
  }
  const parts = type.split(' ');
  const lacking = grantTypesFor(parts).find((grantType) => !document.grant_types.includes(grantType));
  if (lacking)
    throw new Refusal('response_type.not_allowed', `${quote(id)} does not have the grant type ${lacking}`);
  if (parts.includes('token') && mustBind(realm, client))
    throw new Refusal(
      'response_type.not_allowed',
      `the tokens of ${quote(id)} must be bound, and one that goes through the browser cannot be`,
    );
  return parts;
}

/** What each response type needs beside it. */
export function checkCompanions(responseType: string[], scopes: string[], params: Parameters): void {
  if (responseType.includes('none')) params.required('id_token_hint');
  if (!responseType.includes('id_token')) return;
  if (!scopes.includes('openid'))
    throw new Refusal('response_type.openid', 'response_type has id_token, and scope lacks openid');
  // OpenID Connect Core §3.2.2.1 and §3.3.2.11.
  params.required('nonce');
}
