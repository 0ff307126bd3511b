import { ANY_LOCALE, isLocale, normalLocale } from './locales.js';

/** A scope or claim in Ping's extended format: `name`, `name|text`, `name|locale|text` or `name|`. */
export interface DisplayEntry {
  name: string;
  locale: string;
  /** Empty for one that is granted but not shown. */
  text?: string;
}

/** RFC 6749 §3.3. */
export const isScopeToken = (name: string): boolean => /^[\x21\x23-\x5B\x5D-\x7E]+$/.test(name);

export function parseDisplayEntry(entry: string): DisplayEntry | undefined {
  const [first = '', ...rest] = entry.split('|');
  const name = first.trim();
  if (!isScopeToken(name)) return undefined;
  if (rest.length < 2) return { name, locale: ANY_LOCALE, text: rest[0]?.trim() };

  const locale = rest.shift()?.trim() ?? '';
  if (locale !== ANY_LOCALE && !isLocale(locale)) return undefined;
  return { name, locale: normalLocale(locale), text: rest.join('|').trim() };
}
