import { isKeyStrength, SHORTEST_KEY_SECRET } from '../../keys/shared-secret.js';
import { isScopeToken, parseDisplayEntry } from '../../oauth/display-entry.js';
import { isLocale } from '../../oauth/locales.js';
import {
  type Check,
  described,
  httpUrl,
  listOf,
  mapOf,
  text,
  textThat,
} from '../../platform/validation/checks.js';

export const scopeNames = listOf(
  textThat('be a scope name: printable ASCII without spaces, quotes or backslashes', isScopeToken),
);

export const displayEntries = listOf(
  textThat(
    'be name, name|text, name|locale|text or name|, with no spaces or quotes in the name',
    (entry) => parseDisplayEntry(entry) !== undefined,
  ),
);

export const locale = textThat('be a locale, such as en or en-GB', isLocale);

/** One text for every reader, or one for each locale. */
export type LocalizedText = string | Record<string, string>;
export const localizedText: Check = described(
  { type: ['string', 'object'], description: 'One text, or one for each locale.' },
  (value) => (typeof value === 'object' ? mapOf(text, locale) : text)(value),
);

export function atMostOne<T extends object>(document: T, keys: (keyof T & string)[]): string[] {
  const [first, ...others] = keys.filter((key) => document[key] !== undefined);
  return others.map((key) => `${key} cannot be set together with ${first ?? ''}`);
}

/** `neededBy` is the algorithm or method that makes a key of the secret, if any does. */
export function missingKeySecret(
  key: string,
  secret: string | undefined,
  neededBy: string | undefined,
): string[] {
  return neededBy && !isKeyStrength(secret)
    ? [`${key} of at least ${SHORTEST_KEY_SECRET} octets is required for ${neededBy}`]
    : [];
}

/** A URL that a query is added to. */
export const endpointUrl: Check = described({ type: 'string', format: 'uri' }, (value) =>
  typeof value === 'string' && value.includes('#') ? [' must have no fragment'] : httpUrl(value),
);
