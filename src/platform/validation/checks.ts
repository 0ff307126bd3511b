import { isObject } from '../json.js';
import { LIMITS } from '../limits.js';
import { isBoolean, isIn, isInt, isString } from './validators.js';

/**
 * Returns what is wrong with a value. Each complaint continues the value's path (" must be text",
 * "[2] must be text") and never quotes the value, which may be a secret.
 */
export type Check = ((value: unknown) => string[]) & {
  /** Reads the value from text, for sources that have no other type, such as the environment. */
  fromText?: (text: string) => unknown;
  /** What it allows, as JSON Schema for the OpenAPI document. */
  schema?: object;
};

export const described = (schema: object, check: Check): Check => Object.assign(check, { schema });

export const must = (expectation: string, holds: (value: unknown) => boolean, schema: object = {}): Check =>
  described(schema, (value) => (holds(value) ? [] : [` must ${expectation}`]));

/** Text that also passes a test of its own. */
export const textThat = (expectation: string, holds: (value: string) => boolean): Check =>
  described({ type: 'string', description: `Must ${expectation}.` }, (value) => {
    if (!isString(value)) return [notText(value)];
    return holds(value) ? [] : [` must ${expectation}`];
  });

function notText(value: unknown): string {
  return typeof value === 'object' ? ' must be text' : ' must be text: put it in quotes';
}

/** Whether Postgres can store and index the text, and a form can carry it, unchanged. */
export function isIdentifier(value: unknown): value is string {
  return (
    isString(value) && /^[^\p{Cc}\p{Cs}]+$/u.test(value) && Buffer.byteLength(value) <= LIMITS.identifierBytes
  );
}

export const IDENTIFIER = `1 to ${LIMITS.identifierBytes} bytes of text without control characters`;

export const anyText = described(
  { type: 'string' },
  textThat('be text', () => true),
);
export const text = textThat('not be empty', (value) => value.trim() !== '');
export const identifier = textThat(`be ${IDENTIFIER}`, isIdentifier);
export const object = must('be an object', isObject, { type: 'object' });

export const matching = (pattern: RegExp, expectation: string): Check =>
  textThat(expectation, (value) => pattern.test(value));

export const oneOf = (choices: readonly unknown[]): Check =>
  must(`be one of ${choices.join(', ')}`, (value) => isIn(value, choices), { enum: choices });

const FLAG_WORDS = [/^(false|no|off|0)$/i, /^(true|yes|on|1)$/i];

export const flag: Check = Object.assign(must('be true or false', isBoolean, { type: 'boolean' }), {
  fromText: (word: string) => [false, true][FLAG_WORDS.findIndex((words) => words.test(word))] ?? word,
});

export const integer = (min: number, max: number): Check =>
  Object.assign(
    must(
      `be a whole number from ${min} to ${max}`,
      (value) => isInt(value) && Number(value) >= min && Number(value) <= max,
      { type: 'integer', minimum: min, maximum: max },
    ),
    { fromText: (digits: string) => (/^\d+$/.test(digits) ? Number(digits) : digits) },
  );

const CENTURY_SECONDS = 100 * 365 * 86_400;

export const seconds = (min = 1, max = CENTURY_SECONDS): Check => integer(min, max);

/** Parses an absolute http or https URL as a browser would. One with credentials in it is refused. */
export function parseHttpUrl(value: string): URL | undefined {
  const url = /^https?:\/\/[^\p{Cc}\p{Cs}]+$/iu.test(value) ? URL.parse(value) : null;
  return url && !url.username && !url.password ? url : undefined;
}

const urlThat = (expectation: string, holds: (url: URL, written: string) => boolean): Check =>
  textThat(expectation, (value) => {
    const url = /\s/.test(value) ? undefined : parseHttpUrl(value);
    return url !== undefined && holds(url, value);
  });

export const httpUrl = urlThat('be an http or https URL without credentials or spaces', () => true);

export const baseUrl = urlThat(
  'be an http or https URL without credentials, spaces, query or fragment',
  (_, written) => !/[?#]/.test(written),
);

export const origin = urlThat(
  'be an origin, such as https://login.example.com',
  (url) => url.href === `${url.origin}/`,
);

export const listOf = (item: Check, most?: number): Check =>
  described({ type: 'array', items: item.schema, maxItems: most }, (value) => {
    if (!Array.isArray(value)) return [' must be a list'];
    if (most !== undefined && value.length > most) return [` has more than the limit of ${most} items`];
    return value.flatMap((member, index) => item(member).map((complaint) => `[${index}]${complaint}`));
  });

export const mapOf = (member: Check, key: Check = identifier): Check =>
  described({ type: 'object', additionalProperties: member.schema }, (value) => {
    if (!isObject(value)) return object(value);
    return Object.entries(value).flatMap(([name, item]) => {
      const complaints = [...key(name).map((complaint) => ` is a key that${complaint}`), ...member(item)];
      return complaints.map((complaint) => step(name) + complaint);
    });
  });

/** One step of a path: `.name`, or `["odd name"]`. */
export const step = (key: string): string =>
  /^[\w-]{1,100}$/.test(key) ? `.${key}` : `[${JSON.stringify(key.slice(0, 100))}]`;
