import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hasInexactNumber, parseJson } from '../platform/json.js';
import { Unreadable } from '../platform/unreadable.js';
import { readClaimsParameter } from './claims-parameter.js';
import { isScopeToken, parseDisplayEntry } from './display-entry.js';
import { acceptedLanguages, isLocale, lookupOrder } from './locales.js';
import { Parameters } from './parameters.js';
import { readPrompt } from './prompt.js';
import { Refusal } from './refusal.js';
import { requestedClaims } from './requested-claims.js';

const holds = (...args) => fc.assert(fc.property(...args), { seed: 20_264, numRuns: 1000 });

/** The result, or undefined for a refusal. Anything else that is thrown fails the test. */
function orRefusal(parse, Expected = Refusal) {
  try {
    return parse();
  } catch (error) {
    expect(error).toBeInstanceOf(Expected);
    return undefined;
  }
}

const anyText = fc.string({ unit: 'binary' });
const readText = (...pieces) =>
  fc.array(fc.oneof(fc.constantFrom(...pieces), anyText)).map((parts) => parts.join(''));
const name = fc.constantFrom('scope', 'prompt', 'max_age', 'claims', 'resource', '__proto__', 'constructor');

describe('parameters', () => {
  it('are read or refused, from any string or object, by every accessor', () => {
    const raw = fc.oneof(
      readText('&', '=', '%', '%00', '+', '?', 'scope', 'claims', 'resource'),
      fc.dictionary(name, fc.jsonValue()),
    );
    holds(raw, name, (input, asked) => {
      const params = orRefusal(() => Parameters.read(input));
      if (!params) return;
      for (const accessor of ['text', 'required', 'words', 'list', 'seconds'])
        orRefusal(() => params[accessor](asked));
      orRefusal(() => readPrompt(params));
      orRefusal(() => readClaimsParameter(params));
    });
  });

  it('mean the same as a form, as an object, and after being stored', () => {
    holds(fc.dictionary(fc.string({ unit: 'grapheme' }), fc.string({ unit: 'grapheme' })), (values) => {
      const expected = Object.fromEntries(Object.entries(values).filter(([, value]) => value !== ''));
      const fromForm = Parameters.read(new URLSearchParams(values).toString());
      for (const params of [
        fromForm,
        Parameters.read(values),
        Parameters.of(JSON.parse(JSON.stringify(fromForm))),
      ]) {
        expect(params.toJSON()).toEqual(expected);
      }
    });
  });
});

describe('scope entries', () => {
  it('are malformed or have a valid name, whatever the text', () => {
    holds(readText('|', 'read', 'en', 'en_GB', ' '), (entry) => {
      const parsed = parseDisplayEntry(entry);
      expect(parsed === undefined || (isScopeToken(parsed.name) && !parsed.name.includes('|'))).toBe(true);
    });
  });

  it('give back the name, locale and text that they were made of', () => {
    holds(
      fc.stringMatching(/^[!#-[\]-{]+$/),
      fc.constantFrom('en', 'de_CH', 'zh-Hant-TW'),
      readText('|'),
      (scope, locale, text) => {
        expect(parseDisplayEntry(`${scope}|${locale}|${text}`)).toEqual({
          name: scope,
          locale: locale.toLowerCase().replace('_', '-'),
          text: text.trim(),
        });
      },
    );
  });
});

it('claims are read or refused, alike as JSON and as text, and what is read can be listed', () => {
  const value = fc.jsonValue();
  // Asked for more members than there are names, the generator would spend its time on repeats.
  const objectOf = (names, members) =>
    fc.dictionary(fc.constantFrom(...names), members, { maxKeys: names.length });
  const request = fc.oneof(value, objectOf(['essential', 'value', 'values'], value));
  const requests = fc.oneof(value, objectOf(['acr', 'sub', 'email', '__proto__'], request));
  holds(objectOf(['id_token', 'userinfo', 'other'], requests), (claims) => {
    const [asJson, asText] = [claims, JSON.stringify(claims)].map((value) =>
      orRefusal(() => readClaimsParameter(Parameters.read({ claims: value }))),
    );
    expect(JSON.stringify(asText)).toBe(JSON.stringify(asJson));
    const names = Object.values(asText ?? {}).flatMap(Object.keys);
    expect(new Set(requestedClaims(asText ?? {}).map((claim) => claim.name))).toEqual(new Set(names));
  });
});

it('language preferences always give locales to try', () => {
  holds(readText(',', ';q=', '0.5', 'de', '-CH', '*'), (header) => {
    const order = lookupOrder(acceptedLanguages(header));
    expect(order.length > 0 && order.every(isLocale)).toBe(true);
  });
});

it('JSON is read or refused, and an integer is marked just when a double would change it', () => {
  holds(
    readText('[', ']', '{"a":', '}', '"', '\\', '1e400', '12345678901234567890'),
    (text) => void orRefusal(() => parseJson(text), Unreadable),
  );
  holds(fc.bigInt({ min: 0n, max: 10n ** 20n }), (integer) => {
    expect(hasInexactNumber(parseJson(`["${integer}", ${integer}]`))).toBe(
      String(Number(integer)) !== String(integer),
    );
  });
});
