import { LIMITS } from '../platform/limits.js';

/** A fragment, or what not even an international URI (RFC 3987) has. The URL parser alone would pass over spaces. */
const BARRED = /[#\p{Z}\p{C}"<>\\^`{|}]|%(?![\da-f]{2})/iu;

/** RFC 8707 §2. */
export const isResource = (uri: string): boolean =>
  !hasVastHost(uri) && !BARRED.test(uri) && URL.canParse(uri);

/** The URL standard converts the hosts of these schemes alone. It skips leading spaces, and any number of slashes. */
const AUTHORITY = /^[^!-\uFFFF]*(?:https?|wss?|ftp|file):[/\\]*([^/\\?#]*)/i;

export function hasVastHost(uri: string): boolean {
  // The parser drops tabs and line breaks wherever they stand.
  const [, authority = ''] = AUTHORITY.exec(uri.replace(/[\t\n\r]/g, '')) ?? [];
  return authority.length > LIMITS.hostCharacters;
}
