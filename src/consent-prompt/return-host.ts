import { Client } from '../clients/client.js';
import { OAUTH_LIMITS } from '../oauth/limits.js';
import { withoutLoopbackPort } from '../oauth/loopback.js';
import { parseHttpUrl } from '../platform/http-url.js';

/** An international host stays in its ASCII form, in which a look-alike shows. An app's own scheme has no host to show. */
export function returnHostOf(redirectUri = ''): string | undefined {
  const [origin = ''] = /^https?:\/\/[^/?#]*/i.exec(redirectUri) ?? [];
  // Parsers differ on where a host begins after a backslash or an @.
  return origin.length <= OAUTH_LIMITS.hostCharacters && !/[\\@]/.test(origin)
    ? parseHttpUrl(origin)?.host
    : undefined;
}

/** For a consent request. Where the client has a document with redirect URIs, the host must be one of theirs. */
export function certainReturnHost(client: Client | undefined, redirectUri?: string): string | undefined {
  const hostOf = (uri = '') => returnHostOf(withoutLoopbackPort(uri));
  const registered = client?.document.redirect_uris ?? [];
  const fits = registered.length === 0 || registered.some((uri) => hostOf(uri) === hostOf(redirectUri));
  return fits ? returnHostOf(redirectUri) : undefined;
}
