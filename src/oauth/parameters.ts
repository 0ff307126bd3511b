import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { isObject, isStringList, type Json, type JsonObject, parseJson } from '../platform/json.js';
import { quote } from '../platform/quote.js';
import { Unreadable } from '../platform/unreadable.js';
import { wrong } from '../platform/validation/checks.js';
import { Passes } from '../platform/validation/decorators.js';
import { OAUTH_LIMITS } from './limits.js';
import { Refusal } from './refusal.js';
import type { RuleId } from './rules/catalogue.js';
import { words } from './words.js';

/** An OAuth request as a caller hands it over: an object, or the raw query or form string. */
export type RawParameters = string | JsonObject;

export const AreRawParameters = (): PropertyDecorator =>
  applyDecorators(
    Passes('areRawParameters', (value) =>
      typeof value === 'string' || isObject(value)
        ? []
        : wrong('must be an object, or a query or form string'),
    ),
    ApiProperty({
      oneOf: [{ type: 'object' }, { type: 'string' }],
      description: 'The OAuth request: an object, or the raw query or form string.',
    }),
  );

/** RFC 8707 §2 and RFC 8693 §2.1. */
const REPEATABLE = ['resource', 'audience'];

/** The parameters of one OAuth request. An empty one is absent (RFC 6749 §3.1). */
export class Parameters {
  private constructor(private readonly values: ReadonlyMap<string, Json>) {}

  static read(raw: RawParameters | URLSearchParams): Parameters {
    const { params, repeated } = Parameters.readApart(raw);
    if (repeated[0] !== undefined) throw repeatedParameter(repeated[0]);
    return params;
  }

  /** Leaves repeats for the caller to refuse. In an object they are lists of strings, as query parsers give them. */
  static readApart(raw: RawParameters | URLSearchParams): { params: Parameters; repeated: string[] } {
    const values = new Map<string, Json>();
    const repeated = new Set<string>();
    for (const [name, value] of listPairs(raw)) {
      if (value === '' || value === null) continue;
      const earlier = values.get(name);
      if (earlier === undefined) values.set(name, REPEATABLE.includes(name) ? [value] : value);
      else if (REPEATABLE.includes(name) && Array.isArray(earlier)) earlier.push(value);
      else repeated.add(name);
    }
    return { params: new Parameters(values), repeated: [...repeated] };
  }

  /** From the claims of a request object, or from storage, where each value is what it seems. */
  static of(values: JsonObject): Parameters {
    return new Parameters(
      new Map(Object.entries(values).filter(([, value]) => value !== '' && value !== null)),
    );
  }

  get names(): string[] {
    return [...this.values.keys()];
  }

  has(name: string): boolean {
    return this.values.has(name);
  }

  text(name: string): string | undefined {
    const value = this.values.get(name);
    if (value === undefined || typeof value === 'string') return value;
    throw wrongType(name, 'a string');
  }

  limitedText(name: keyof typeof OAUTH_LIMITS.parameterBytes): string | undefined {
    const [value, limit] = [this.text(name), OAUTH_LIMITS.parameterBytes[name]];
    if (Buffer.byteLength(value ?? '') <= limit) return value;
    throw new Refusal(
      'parameter.limit',
      `${name} is over the limit of ${limit} bytes`,
      `Invalid parameter: ${name}`,
    );
  }

  /** For reading a request that has yet to be checked: a value of another type is taken for absent. */
  textIfAny(name: string): string | undefined {
    const value = this.values.get(name);
    return typeof value === 'string' ? value : undefined;
  }

  required(name: string): string {
    const value = this.text(name);
    if (value !== undefined) return value;
    throw new Refusal('parameter.missing', `${name} is absent`, `Missing parameter: ${name}`);
  }

  words(name: string): string[] {
    return words(this.text(name));
  }

  list(name: string): string[] {
    const values = [this.values.get(name) ?? []].flat();
    if (isStringList(values)) return values;
    throw wrongType(name, 'one or more strings');
  }

  seconds(name: string): number | undefined {
    const value = this.values.get(name);
    if (value === undefined) return undefined;
    if (typeof value !== 'object' && /^\d{1,15}$/.test(String(value))) return Number(value);
    throw wrongType(name, 'a whole number of seconds');
  }

  /** A value that may come as JSON or as JSON text. Text that is not JSON is refused by the given rule. */
  json(name: string, rule: RuleId): Json | undefined {
    const value = this.values.get(name);
    try {
      return typeof value === 'string' ? parseJson(value) : value;
    } catch (error) {
      throw error instanceof Unreadable ? new Refusal(rule, `${name} ${error.message}`) : error;
    }
  }

  only(...names: string[]): Parameters {
    return new Parameters(new Map([...this.values].filter(([name]) => names.includes(name))));
  }

  without(...names: string[]): Parameters {
    const values = new Map(this.values);
    for (const name of names) values.delete(name);
    return new Parameters(values);
  }

  overlaidWith(others: Parameters): Parameters {
    return new Parameters(new Map([...this.values, ...others.values]));
  }

  toJSON(): JsonObject {
    return Object.fromEntries(this.values);
  }
}

function listPairs(raw: RawParameters | URLSearchParams): Iterable<[string, Json]> {
  if (typeof raw === 'string') return new URLSearchParams(raw);
  if (raw instanceof URLSearchParams) return raw;
  const pairs: [string, Json][] = [];
  for (const name of Object.keys(raw)) {
    const value = raw[name] ?? null;
    for (const each of isStringList(value) ? value : [value]) pairs.push([name, each]);
  }
  return pairs;
}

/** The value is not quoted: it may be a secret. */
const wrongType = (name: string, expected: string) =>
  new Refusal('parameter.type', `${name} must be ${expected}`, `Invalid parameter: ${name}`);

export const repeatedParameter = (name: string): Refusal =>
  new Refusal('parameter.repeated', `${quote(name)} is sent more than once`);
