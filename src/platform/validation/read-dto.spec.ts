import * as stock from 'class-validator';
import { describe, expect, it } from 'vitest';
import { Fault } from './fault.js';
import { NestedList, NestedMap } from './nested.js';
import { readDto } from './read-dto.js';

const UUID = '3b241101-e2bb-4255-8caf-4136c566a962';

function dtoWith(...decorators) {
  class Dto {
    field = undefined;
  }
  for (const decorator of decorators) decorator(Dto.prototype, 'field');
  return Dto;
}

const check = (field, ...decorators) => readDto(dtoWith(...decorators), { field }).faults;

describe.each([
  ['IsUUID', (options) => stock.IsUUID(undefined, options), UUID, 'must be a UUID'],
  ['IsEmail', (options) => stock.IsEmail({}, options), 'a@example.com', 'must be an email'],
  [
    'MinLength',
    (options) => stock.MinLength(7, options),
    'long enough',
    'must be longer than or equal to 7 characters',
  ],
  [
    'IsISO8601',
    (options) => stock.IsISO8601({}, options),
    '2026-01-31',
    'must be a valid ISO 8601 date string',
  ],
  ['Matches', (options) => stock.Matches(/^\d+$/, options), '7', 'must match /^\\d+$/ regular expression'],
  ['Min', (options) => stock.Min(0, options), 0, 'must not be less than 0'],
  ['IsInt', (options) => stock.IsInt(options), 1, 'must be a whole number'],
  [
    'a message of its own',
    (options) => stock.IsIn([1], { ...options, message: 'must be 1' }),
    1,
    'must be 1',
  ],
])('%s', (_, decorator, good, message) => {
  it('takes a good value, and names a bad or a missing one', () => {
    expect(check(good, decorator())).toEqual([]);
    expect(check('secret', decorator())).toEqual([new Fault('field', message)]);
    expect(check(null, decorator())).toEqual([new Fault('field', 'is required')]);
  });

  it('names each item of a list that is bad', () => {
    expect(check([good, good], decorator({ each: true }))).toEqual([]);
    expect(check(['secret', good, 'secret'], decorator({ each: true }))).toEqual([
      new Fault(['field', 0], message),
      new Fault(['field', 2], message),
    ]);
    expect(check('secret', decorator({ each: true }))).toEqual([new Fault('field', message)]);
  });

  it.each([[{ constructor: 1 }], [[[]]], [true]])('refuses %j', (value) => {
    expect(check(value, decorator()).map(({ path }) => path)).toEqual([['field']]);
  });
});

it('keeps a message that does not begin with the name of the field', () => {
  expect(check([1, 1], stock.ArrayUnique()).map(String)).toEqual([
    "field is not valid: All field's elements must be unique",
  ]);
});

it('reports a constraint that has no name', () => {
  class Never {
    validate = () => false;
  }
  stock.ValidatorConstraint()(Never);
  expect(check(1, stock.Validate(Never)).map(({ path }) => path)).toEqual([['field']]);
});

it('gives the path through lists and maps', () => {
  const items = NestedList(dtoWith(NestedMap(dtoWith(stock.IsUUID()))));
  expect(check([{ field: { 'a b': { field: 'x', other: 1 } } }, 7], items).map(String)).toEqual([
    'field[0].field["a b"].other is not a known key',
    'field[0].field["a b"].field must be a UUID',
    'field[1] must be an object',
  ]);
});
