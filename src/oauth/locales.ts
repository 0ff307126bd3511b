import { LRUCache } from 'lru-cache';

const LOCALE = /^[a-z]{2,3}(?:[-_][a-z\d]{1,8}){0,7}$/i;
const MOST_PREFERENCES = 20;

export const FALLBACK_LOCALE = 'en';

export const isLocale = (tag: string): boolean => LOCALE.test(tag);

/** `en_GB` and `en-gb` are one locale. */
export const normalLocale = (tag: string): string => tag.toLowerCase().replaceAll('_', '-');

/** The tags of an Accept-Language header, most wanted first (RFC 9110 §12.5.4). */
export function acceptedLanguages(header = ''): string[] {
  return header
    .split(',', MOST_PREFERENCES)
    .map((range) => {
      const [tag = '', weight = 'q=1'] = range.split(';').map((part) => part.trim());
      return { tag, quality: Number(/^q=([01](?:\.\d{0,3})?)$/i.exec(weight)?.[1] ?? 0) };
    })
    .filter(({ quality }) => quality > 0)
    .sort((a, b) => b.quality - a.quality)
    .map(({ tag }) => tag);
}

/**
 * The locales to try in turn: each preference whole, then shorter (RFC 4647 §3.4). Malformed ones are
 * passed over, and a reader with none reads English.
 */
export function lookupOrder(preferences: string[]): string[] {
  const wanted = preferences.filter(isLocale).slice(0, MOST_PREFERENCES).map(normalLocale);
  return wanted.length === 0 ? [FALLBACK_LOCALE] : [...new Set(wanted.flatMap(truncations))];
}

/** A locale and its shorter forms, but none in another script: a reader of `zh-TW` gets `zh-Hant`, and not `zh`. */
export function truncations(locale: string): string[] {
  const parts = locale.split('-');
  if (parts.length === 1) return parts;
  const { script, region } = likelyLocale(locale);
  const language = languageOf(locale);
  const longer = parts.slice(1).map((_, dropped) => parts.slice(0, parts.length - dropped).join('-'));
  const isUsualScript = script === likelyLocale(language).script;
  const spelt =
    isUsualScript && script === 'Latn' ? [] : [`${language}-${script ?? ''}`, `${language}-${region ?? ''}`];
  const forms = [...longer, ...spelt.filter(isLocale).map(normalLocale), language];
  return [...new Set(forms)].filter((form) => form === locale || likelyLocale(form).script === script);
}

export const languageOf = (locale: string): string => locale.replace(/-.*/, '');

/** A tag can have the right shape and still be refused by Intl. Its language alone never is. */
export function intlLocale(locale: string): Intl.Locale {
  try {
    return new Intl.Locale(locale);
  } catch {
    return new Intl.Locale(languageOf(locale));
  }
}

const likelyLocales = new LRUCache<string, Intl.Locale>({
  max: 1000,
  memoMethod: (locale) => intlLocale(locale).maximize(),
});

/** With the script and the region that are most likely meant. */
const likelyLocale = (locale: string) => likelyLocales.memo(locale);

/** The key of a text that is written for no particular locale. */
export const ANY_LOCALE = '';

/** One text in several locales. */
export type Localized = ReadonlyMap<string, string>;

export function localized(texts: string | Record<string, string> = {}): Localized {
  if (typeof texts === 'string') return new Map([[ANY_LOCALE, texts]]);
  return new Map(Object.entries(texts).map(([locale, text]) => [normalLocale(locale), text]));
}

export function firstText(texts: Localized | undefined, locales: readonly string[]): string | undefined {
  const found = locales.find((locale) => texts?.has(locale));
  return found === undefined ? undefined : texts?.get(found);
}
