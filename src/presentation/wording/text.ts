import { ANY_LOCALE, FALLBACK_LOCALE, firstText, type Localized } from '../../oauth/locales.js';
import type { Reader } from '../texts/languages.js';

/** The operator's text for this reader: in a locale they asked for, for any locale, or in the page's language. */
export const preferredText = (
  texts: Localized | undefined,
  { locales, language }: Reader,
): string | undefined => firstText(texts, [...locales, ANY_LOCALE, language.toLowerCase()]);

export const fallbackText = (texts: Localized | undefined): string | undefined =>
  firstText(texts, [FALLBACK_LOCALE]);

export const textFor = (texts: Localized | undefined, reader: Reader): string | undefined =>
  preferredText(texts, reader) ?? fallbackText(texts);

/** Controls and direction overrides, which could make "1000" read as "0001", become a visible mark. */
export const visible = (text: string): string =>
  text.replace(/[\t\r\n]+/g, ' ').replace(/[\p{Cc}\p{Cs}\u202A-\u202E\u2066-\u2069]/gu, '\uFFFD');

const RIGHT_TO_LEFT =
  /[\u0590-\u08FF\u200F\uFB1D-\uFDFF\uFE70-\uFEFC\u{10800}-\u{10FFF}\u{1E800}-\u{1EFFF}]/u;

/** Keeps a value that runs the other way from reordering the sentence that it is put in. */
export const isolated = (value: string, { direction }: Reader): string =>
  direction === 'rtl' || RIGHT_TO_LEFT.test(value) ? `\u2068${value}\u2069` : value;

const ACRONYMS = /\b(?:api|bban|bic|iban|id|pan|uri|url)\b/g;

/** `creditorAccount` and `creditor_account` read as "Creditor account". Any other name stands as it is. */
export function inWords(name: string): string {
  if (!/^[a-z][\w-]*$/i.test(name)) return visible(name);
  return name
    .replace(/(?<=[a-z\d])(?=[A-Z])|[_-]+/g, ' ')
    .trim()
    .toLowerCase()
    .replace(ACRONYMS, (acronym) => acronym.toUpperCase())
    .replace(/^./, (initial) => initial.toUpperCase());
}

/** Text that would leave an empty space on the page. */
export const isBlank = (text: string): boolean => !/[^\s\p{Default_Ignorable_Code_Point}\u2800]/u.test(text);

/** Advanced Identity Cloud sends a UUID for the username, which tells a person nothing. */
export const isOpaqueSubject = (subject: string): boolean =>
  /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(subject);
