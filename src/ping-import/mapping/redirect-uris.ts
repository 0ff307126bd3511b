import type { Attributes } from './attributes.js';

const HTTP_LOOPBACK = /^http:\/\/(?:127\.0\.0\.1|\[::1]|localhost)(?:[:/?]|$)/;
const WILDCARD_PORT = /^(https?:\/\/(?:127\.0\.0\.1|\[::1]|localhost)):(\d*[*?][\d*?]*)(?=\/|$)/;

/** Any port is accepted here on an http loopback address, and no other wildcard is. */
export function mapRedirectUris(client: Attributes): string[] {
  const { remarks } = client;
  const uris = client.urls('redirectionUris').flatMap((uri) => {
    const [wildcard, origin = '', port] = WILDCARD_PORT.exec(uri) ?? [];
    if (wildcard && port === '*' && origin.startsWith('http:') && client.flag('loopbackInterfaceRedirection'))
      return origin + uri.slice(wildcard.length);
    if (wildcard) {
      remarks.changed.add('An entry of redirectionUris is left out, since its port has a wildcard.');
      return [];
    }
    if (uri.includes('*')) remarks.changed.add('A * in redirectionUris matches only itself here.');
    if (HTTP_LOOPBACK.test(uri))
      remarks.unenforced.add(
        'Ping holds a loopback address in redirectionUris to its port. Consentry accepts any port there.',
      );
    return uri;
  });
  return [...new Set(uris)];
}
