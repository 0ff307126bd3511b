import { LRUCache } from 'lru-cache';

// Each function gives undefined for what it cannot show exactly. The caller then shows the value as sent.

const DECIMAL = /^-?\d{1,30}(?:\.\d{1,20})?$/;
const DATE_TIME = /^(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d)(?::(\d\d)(?:\.0+)?)?(Z|[+-]\d\d:\d\d)?)?$/;

/** Any other is shown by its code: $, kr and ¥ each stand for several currencies. */
const SHOWN_BY_SYMBOL = ['EUR', 'GBP'];

/** Making a formatter costs a hundred times as much as using one. */
const formatters = new LRUCache<string, Intl.NumberFormat | Intl.DateTimeFormat>({ max: 500 });

function formatter<Options, Formatter extends Intl.NumberFormat | Intl.DateTimeFormat>(
  Type: new (locale: string, options: Options) => Formatter,
  locale: string,
  options: NoInfer<Options>,
): Formatter {
  const key = locale + JSON.stringify(options);
  const made = (formatters.get(key) as Formatter | undefined) ?? new Type(locale, options);
  formatters.set(key, made);
  return made;
}

/** Works on the decimal text, never on a float, and shows every digit that is not a trailing zero. */
export function formatAmount(amount: unknown, currency: unknown, locale: string): string | undefined {
  const decimal = typeof amount === 'number' || typeof amount === 'string' ? String(amount) : '';
  if (!DECIMAL.test(decimal) || typeof currency !== 'string' || !/^[A-Z]{3}$/.test(currency))
    return undefined;
  const currencyDisplay = SHOWN_BY_SYMBOL.includes(currency) ? 'symbol' : 'code';
  const options = { style: 'currency', currency, currencyDisplay, maximumFractionDigits: 20 } as const;
  return formatter(Intl.NumberFormat, locale, options).format(decimal as Intl.StringNumericLiteral);
}

/** An RFC 3339 date or time. The reader's zone is unknown, so a time keeps its own, and names it. */
export function formatDate(value: unknown, locale: string): string | undefined {
  const [, day, time, seconds = '00', zone] = DATE_TIME.exec(typeof value === 'string' ? value : '') ?? [];
  if (!day) return undefined;
  const wallClock = `${day}T${time ?? '00:00'}:${seconds}.000Z`;
  const date = new Date(wallClock);
  // Date turns 30 February into a day of March.
  if (date.toJSON() !== wallClock) return undefined;

  const timeStyle = time === undefined ? undefined : seconds === '00' ? 'short' : 'medium';
  const options = { dateStyle: 'long', timeStyle, timeZone: 'UTC', calendar: 'gregory' } as const;
  const text = formatter(Intl.DateTimeFormat, locale, options).format(date);
  return zone ? `${text} (UTC${zone === 'Z' ? '' : zone})` : text;
}

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

export function formatDuration(seconds: number, locale: string): string {
  const [unit, size] = UNITS.find(([, length]) => seconds % length === 0) ?? ['second', 1];
  return formatter(Intl.NumberFormat, locale, { style: 'unit', unit, unitDisplay: 'long' }).format(
    seconds / size,
  );
}

const SOON_MS = 2 * 86_400_000;

/** When a grant ends: its last day in UTC, or the minute too if that is soon. */
export function formatEnd(end: Date, now: Date, locale: string): string | undefined {
  const isSoon = end.getTime() - now.getTime() < SOON_MS;
  return formatDate(
    isSoon ? `${end.toISOString().slice(0, 16)}Z` : new Date(end.getTime() - 1).toISOString().slice(0, 10),
    locale,
  );
}

/** A whole number of seconds, which may have been sent as text. */
export const formatSeconds = (value: unknown, locale: string): string | undefined =>
  (typeof value === 'number' || typeof value === 'string') && /^\d{1,10}$/.test(String(value))
    ? formatDuration(Number(value), locale)
    : undefined;
