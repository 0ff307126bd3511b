import type { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { quote } from '../../platform/quote.js';
import type { Client } from '../../realms/client.js';
import type { Realm } from '../../realms/realm.js';

/** RFC 8252 §7.3: a native app listens on whatever loopback port is free. */
const LOOPBACK_PORT = /^(http:\/\/(?:127\.0\.0\.1|\[::1]|localhost)):\d{1,5}(?=[/?]|$)/;

const comparable = (uri: string) => uri.replace(LOOPBACK_PORT, '$1');

export function verifiedRedirectUri(
  { profile }: Realm,
  { document: { redirect_uris: registered } }: Client,
  params: Parameters,
): string {
  const asked = params.text('redirect_uri');
  if (asked === undefined) {
    const [only, ...others] = registered;
    if (only !== undefined && others.length === 0 && !profile.fapi) return only;
    const why = profile.fapi ? `${profile.name} has no default` : `the client has ${registered.length}`;
    throw new Refusal('redirect_uri.missing', `redirect_uri is absent, and ${why}`);
  }
  if (registered.some((uri) => comparable(uri) === comparable(asked)) && URL.canParse(asked)) return asked;
  throw new Refusal(
    'redirect_uri.unregistered',
    `redirect_uri is ${quote(asked)}; expected one of ${quote(registered)}`,
  );
}
