import { LRUCache } from 'lru-cache';
import {
  FALLBACK_LOCALE,
  intlLocale,
  languageOf,
  lookupOrder,
  normalLocale,
  truncations,
} from '../../oauth/locales.js';
import { ARABIC } from './ar.js';
import { GERMAN } from './de.js';
import { ENGLISH, type Texts } from './en.js';
import { SPANISH } from './es.js';
import { FRENCH } from './fr.js';

export const SHIPPED: ReadonlyMap<string, Texts> = new Map(
  Object.entries({ en: ENGLISH, de: GERMAN, fr: FRENCH, es: SPANISH, ar: ARABIC }),
);

const RIGHT_TO_LEFT_SCRIPTS = ['Arab', 'Hebr', 'Thaa', 'Syrc', 'Nkoo', 'Adlm', 'Rohg'];

/** How to address one person. */
export interface Reader {
  /** The language of our own texts. */
  language: string;
  direction: 'ltr' | 'rtl';
  texts: Texts;
  /** The locales in which to look for the operator's texts, most wanted first. */
  locales: readonly string[];
  /** The locale for amounts and dates: the language, with the reader's region if they named one. */
  formatLocale: string;
}

type Language = Pick<Reader, 'language' | 'direction' | 'texts'>;

/** The shipped languages, with a realm's own texts laid over them. Texts for another language add it. */
export class Languages {
  private readonly byLocale: ReadonlyMap<string, Language>;
  private readonly fallback: Language;
  /** Working a reader out costs more than the rest of a scope decision, and most people ask for the same few. */
  private readonly readers = new LRUCache<string, Reader>({
    maxSize: 50_000,
    sizeCalculation: (_, key) => 100 + key.length,
  });

  constructor(overrides: Record<string, Partial<Texts>> = {}) {
    const own = new Map(Object.entries(overrides).map(([locale, texts]) => [normalLocale(locale), texts]));
    const compose = (locale: string): Language => {
      const layers = [FALLBACK_LOCALE, ...truncations(locale).reverse()].flatMap((tag) => [
        SHIPPED.get(tag),
        own.get(tag),
      ]);
      const texts = layers.reduce<Texts>((below, layer) => ({ ...below, ...layer }), ENGLISH);
      const tag = intlLocale(locale);
      const direction = RIGHT_TO_LEFT_SCRIPTS.includes(tag.maximize().script ?? '') ? 'rtl' : 'ltr';
      return { language: tag.baseName, direction, texts };
    };
    this.byLocale = new Map([...SHIPPED.keys(), ...own.keys()].map((locale) => [locale, compose(locale)]));
    this.fallback = compose(FALLBACK_LOCALE);
  }

  get tags(): string[] {
    return [...this.byLocale.values()].map(({ language }) => language);
  }

  readerFor(uiLocales: string[], ownLocales: string[] = []): Reader {
    const key = JSON.stringify([uiLocales, ownLocales]);
    let reader = this.readers.get(key);
    if (!reader) this.readers.set(key, (reader = this.newReader(uiLocales, ownLocales)));
    return reader;
  }

  /** A client may choose the language, but not the region, in which 5.000 may be five or five thousand. */
  private newReader(uiLocales: string[], ownLocales: string[]): Reader {
    const locales = lookupOrder([...uiLocales, ...ownLocales]);
    const chosen = locales.find((locale) => this.byLocale.has(locale)) ?? FALLBACK_LOCALE;
    const regional = lookupOrder(ownLocales).find((locale) => truncations(locale).includes(chosen)) ?? chosen;
    return {
      ...(this.byLocale.get(chosen) ?? this.fallback),
      locales: downTo(chosen, locales),
      formatLocale: intlLocale(regional).baseName,
    };
  }
}

/** A text in a language that the reader wants less than the page's own would make a page of two languages. */
function downTo(chosen: string, locales: string[]): string[] {
  const last = locales.includes(chosen) ? locales.indexOf(chosen) : locales.length;
  return locales.filter((locale, index) => index <= last || languageOf(locale) === languageOf(chosen));
}
