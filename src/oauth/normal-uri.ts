/**
 * RFC 3986 §6.2.2 and §6.2.3: two URIs are the same if this makes them equal. The URL parser does most of it, but leaves
 * escapes, and the host of a scheme that it does not know.
 */
export function normalUri(uri: string): string {
  const url = /^[a-z][\w+.-]*:\/\//i.test(uri) ? URL.parse(uri) : null;
  if (url) url.hostname = url.hostname.toLowerCase();
  return (url?.href ?? uri).replace(/%[\da-f]{2}/gi, normalEscape);
}

function normalEscape(escape: string): string {
  const character = String.fromCharCode(parseInt(escape.slice(1), 16));
  return /[\w.~-]/.test(character) ? character : escape.toUpperCase();
}
