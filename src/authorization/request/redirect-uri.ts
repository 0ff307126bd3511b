import type { Client } from '../../clients/client.js';
import { withoutLoopbackPort } from '../../oauth/loopback.js';
import type { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { quote } from '../../platform/quote.js';
import { allowsRedirectTo } from '../../realms/profiles.js';
import type { Realm } from '../../realms/realm.js';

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
  // FAPI 1.0 Baseline §5.2.2 wants an exact match, of the port too.
  const comparable = (uri: string) => (profile.fapi === 1 ? uri : withoutLoopbackPort(uri));
  if (registered.some((uri) => comparable(uri) === comparable(asked)) && URL.canParse(asked)) {
    if (allowsRedirectTo(profile, asked)) return asked;
    throw new Refusal(
      'redirect_uri.insecure',
      `redirect_uri is ${quote(asked)}, and the profile is ${profile.name}`,
    );
  }
  throw new Refusal(
    'redirect_uri.unregistered',
    `redirect_uri is ${quote(asked)}; expected one of ${quote(registered)}`,
  );
}
