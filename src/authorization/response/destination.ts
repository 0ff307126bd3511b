import type { Client } from '../../clients/client.js';
import type { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { words } from '../../oauth/words.js';
import { quote } from '../../platform/quote.js';
import type { Realm } from '../../realms/realm.js';
import { verifiedRedirectUri } from '../request/redirect-uri.js';

export const RESPONSE_MODES = [
  'query',
  'fragment',
  'form_post',
  'jwt',
  'query.jwt',
  'fragment.jwt',
  'form_post.jwt',
];

type Carrier = 'query' | 'fragment' | 'form_post';

/** Where a response goes, and how. */
export interface Destination {
  redirectUri: string;
  carrier: Carrier;
  /** JARM. */
  secured: boolean;
  state?: string;
}

/** Refuses nothing but the redirect URI, so that every other fault can be reported there. */
export function destinationOf(realm: Realm, client: Client, params: Parameters): Destination {
  const redirectUri = verifiedRedirectUri(realm, client, params);
  const asked = params.textIfAny('response_mode') ?? '';
  const mode = RESPONSE_MODES.includes(asked) ? asked : '';
  const named = mode.replace(/\.?jwt$/, '') as Carrier | '';
  const carrier = named === '' || exposesTokens(client, params) ? defaultCarrier(params) : named;
  return { redirectUri, carrier, secured: mode.endsWith('jwt'), state: params.textIfAny('state') };
}

export function checkResponseMode(client: Client, params: Parameters): void {
  const mode = params.text('response_mode');
  if (mode !== undefined && !RESPONSE_MODES.includes(mode)) {
    throw new Refusal(
      'response_mode.unsupported',
      `response_mode is ${quote(mode)}; expected one of ${RESPONSE_MODES.join(', ')}`,
    );
  }
  if (exposesTokens(client, params))
    throw new Refusal(
      'response_mode.insecure',
      `response_mode is ${quote(mode)}, and response_type asks for a token`,
    );
}

function defaultCarrier(params: Parameters): Carrier {
  return words(params.textIfAny('response_type')).some((part) => part === 'token' || part === 'id_token')
    ? 'fragment'
    : 'query';
}

/** A query reaches logs and referrers, so a token may go there only encrypted. */
function exposesTokens({ document }: Client, params: Parameters): boolean {
  const mode = params.textIfAny('response_mode');
  const inTheClear =
    mode === 'query' || (mode === 'query.jwt' && !document.authorization_encrypted_response_alg);
  return inTheClear && defaultCarrier(params) === 'fragment';
}
