import { parseHttpUrl } from '../../platform/http-url.js';
import { LIMITS } from '../../platform/limits.js';

/** An international host stays in its ASCII form, in which a look-alike shows. An app's own scheme has no host to show. */
export function returnHostOf(redirectUri = ''): string | undefined {
  const [origin = ''] = /^https?:\/\/[^/?#]*/i.exec(redirectUri) ?? [];
  return origin.length <= LIMITS.hostCharacters ? parseHttpUrl(origin)?.host : undefined;
}
