import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { IsArray } from 'class-validator';
import { isScopeToken, parseDisplayEntry } from '../../oauth/display-entry.js';
import { isIdentifier } from '../../platform/identifier.js';
import { isObject, type JsonObject } from '../../platform/json.js';
import { mapOf, textThat, wrong } from '../../platform/validation/checks.js';
import { Passes } from '../../platform/validation/decorators.js';
import { Fault, under } from '../../platform/validation/fault.js';
import { localeText } from '../../presentation/texts/localized-text.js';
import { placeholdersOf } from '../../presentation/texts/placeholders.js';
import { isBlank } from '../../presentation/wording/text.js';

const pingFormat = textThat(
  'be name, name|text, name|locale|text or name|, with no spaces or quotes in the name',
  (entry) => parseDisplayEntry(entry) !== undefined,
);

const scopeName = textThat(
  'be printable ASCII without spaces, quotes or backslashes, of at most 1,024 characters',
  (name) => isScopeToken(name) && isIdentifier(name),
);

/** Empty for a scope that is granted but not shown. */
const textOfName = textThat('be empty, or have something to read', (text) => text === '' || !isBlank(text));

const textOfPrefix = textThat(
  'not be empty, and have no placeholder but {value}',
  (text) => !isBlank(text) && placeholdersOf(text).every((name) => name === 'value'),
);

function objectForm(entry: JsonObject, keys: string[]): Fault[] {
  const unknown = Object.keys(entry).filter((key) => ![...keys, 'text'].includes(key));
  if (unknown.length > 0) return unknown.map((key) => new Fault(key, 'is not a known key'));
  const [key, ...others] = keys.filter((each) => each in entry);
  if (key === undefined || others.length > 0) return wrong(`must have ${keys.join(' or else ')}`);

  const oneText = key === 'name' ? textOfName : textOfPrefix;
  const text = entry.text ?? {};
  return [
    ...under(key, scopeName(entry[key])),
    ...under('text', (isObject(text) ? mapOf(oneText, localeText) : oneText)(text)),
  ];
}

function areEntries(keys: string[]): PropertyDecorator {
  const text = { oneOf: [{ type: 'string' }, { type: 'object', additionalProperties: { type: 'string' } }] };
  const forms = keys.map((key) => ({
    type: 'object',
    required: [key],
    properties: { [key]: { type: 'string' }, text },
  }));
  return applyDecorators(
    IsArray(),
    Passes('isListedEntry', (entry) => (isObject(entry) ? objectForm(entry, keys) : pingFormat(entry)), {
      each: true,
    }),
    ApiProperty({
      type: 'array',
      items: { oneOf: [{ type: 'string' }, ...forms] },
      description: 'A string is name, name|text, name|locale|text or name|.',
    }),
  );
}

/** Scopes or claims, each by its whole name. */
export const AreNamedEntries = (): PropertyDecorator => areEntries(['name']);

/** Scopes, each by its whole name or by how its name begins. */
export const AreScopeEntries = (): PropertyDecorator => areEntries(['name', 'prefix']);
