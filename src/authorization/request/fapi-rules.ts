import { Client } from '../../clients/client.js';
import { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { quote } from '../../platform/quote.js';
import { Realm } from '../../realms/realm.js';

// What FAPI asks of an authorization request, beyond the lists in its profile.

export function checkConfidential({ profile }: Realm, client: Client): void {
  if (profile.fapi && client.isPublic)
    throw new Refusal('client.profile', `${quote(client.id)} is public, and the profile is ${profile.name}`);
}

/** FAPI 1.0 Advanced §5.2.2 and FAPI 2.0 Message Signing: the response is a JWT, or an ID token signs it. */
export function checkResponseSigned({ profile }: Realm, responseType: string[], params: Parameters): void {
  const mode = params.text('response_mode');
  if (profile.signsMessages && !responseType.includes('id_token') && !mode?.endsWith('jwt'))
    throw new Refusal(
      'response_mode.jarm_required',
      `response_mode is ${quote(mode)}, and the profile is ${profile.name}`,
    );
}

/** FAPI 1.0 Baseline §5.2.2.2 and §5.2.2.3. FAPI 2.0 has PKCE do this job. */
export function checkTiedToBrowser({ profile }: Realm, scopes: string[], params: Parameters): void {
  if (profile.fapi === 1) params.required(scopes.includes('openid') ? 'nonce' : 'state');
}
