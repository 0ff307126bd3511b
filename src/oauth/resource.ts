import { isStringList } from '../platform/json.js';
import { type Check, wrong } from '../platform/validation/checks.js';
import { Passes } from '../platform/validation/decorators.js';
import { OAUTH_LIMITS } from './limits.js';

/** A fragment, or what not even an international URI (RFC 3987) has. The URL parser alone would pass over spaces. */
const BARRED = /[#\p{Z}\p{C}"<>\\^`{|}]|%(?![\da-f]{2})/iu;

/** RFC 8707 §2. */
export const isResource = (uri: string): boolean =>
  !hasVastHost(uri) && !BARRED.test(uri) && URL.canParse(uri);

/** The URL standard converts the hosts of these schemes alone. It skips leading spaces, and any number of slashes. */
const AUTHORITY = /^[^!-\uFFFF]*(?:https?|wss?|ftp|file):[/\\]*([^/\\?#]*)/i;

function hasVastHost(uri: string): boolean {
  // The parser drops tabs and line breaks wherever they stand.
  const [, authority = ''] = AUTHORITY.exec(uri.replace(/[\t\n\r]/g, '')) ?? [];
  return authority.length > OAUTH_LIMITS.hostCharacters;
}

/** What makes a list of resources or audiences too much for a page or a token, if anything does. */
export function resourcesOverLimit(name: string, values: string[]): string | undefined {
  if (values.length > OAUTH_LIMITS.resources)
    return `${values.length} values of ${name}; the limit is ${OAUTH_LIMITS.resources}`;
  if (values.some(hasVastHost))
    return `a value of ${name} whose host is over the limit of ${OAUTH_LIMITS.hostCharacters} characters`;
  const isLong = (value: string) => Buffer.byteLength(value) > OAUTH_LIMITS.resourceBytes;
  return values.some(isLong)
    ? `a value of ${name} that is over the limit of ${OAUTH_LIMITS.resourceBytes} bytes`
    : undefined;
}

export const resourceList: Check = (value) => {
  if (!isStringList(value)) return wrong('must be a list of URIs');
  const excess = resourcesOverLimit('resource', value);
  if (excess) return wrong(`has ${excess}`);
  return value.every(isResource) ? [] : wrong('must have only absolute URIs without a fragment');
};

export const AreResources = (): PropertyDecorator => Passes('areResources', resourceList);
