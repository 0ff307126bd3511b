import { narrowedTo } from '../../keys/algorithms.js';
import { mayVerify } from '../../keys/peer/declared-keys.js';
import { isPlainHttp } from '../../oauth/loopback.js';
import { normalResponseType } from '../../oauth/response-types.js';
import { quote } from '../../platform/quote.js';
import { clientKeysOf } from '../client.js';
import { allowsRedirectTo, profileOf } from '../profiles.js';
import { ClientDocument } from './client.document.js';
import { RealmDocument } from './realm.document.js';

/** What a client's document has that its realm's FAPI profile will refuse, or that FAPI asks clients not to have. */
export function misfitsOf(realm: RealmDocument, client: ClientDocument): string[] {
  const profile = profileOf(realm);
  if (!profile.fapi) return [];
  const { token_endpoint_auth_method: method, authorization_signed_response_alg: responseAlg } = client;
  const authorizes = client.grant_types.includes('authorization_code');
  const signs = method === 'private_key_jwt' || (profile.signsMessages && authorizes);
  const barredUris = client.redirect_uris.filter((uri) => !allowsRedirectTo(profile, uri));
  const barredTypes = client.response_types.filter(
    (type) => !profile.responseTypes.includes(normalResponseType(type)),
  );
  const barredGrants = client.grant_types.filter(
    (type) => profile.fapi === 2 && ['password', 'implicit'].includes(type),
  );
  const misfits = {
    [`token_endpoint_auth_method is ${method}`]: !profile.authMethods.includes(method),
    [`it has no key for ${profile.signingAlgs.join(' or ')}`]:
      signs && !mayVerify(clientKeysOf(client), profile.signingAlgs),
    [`redirect_uris has ${quote(barredUris)}`]: barredUris.length > 0,
    'it has no redirect_uris': authorizes && client.redirect_uris.length === 0,
    [`response_types has ${quote(barredTypes)}`]: barredTypes.length > 0,
    [`grant_types has ${quote(barredGrants)}`]: barredGrants.length > 0,
    [`authorization_signed_response_alg is ${responseAlg ?? ''}`]:
      narrowedTo(profile.signingAlgs, responseAlg).length === 0,
    'jwks_uri is not https': isPlainHttp(client.jwks_uri ?? ''),
    'request_uris has one that is not https': client.request_uris.some(isPlainHttp),
    'its tokens are bound by DPoP, and not to a certificate':
      profile.fapi === 1 && client.dpop_bound_access_tokens,
  };
  return Object.keys(misfits).filter((text) => misfits[text]);
}
