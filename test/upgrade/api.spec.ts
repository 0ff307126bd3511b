import { expect, it } from 'vitest';
import { OPENAPI } from '../support/contract.js';
import { apiLosses } from './support/api-losses.js';
import { FORMATS } from './support/formats.js';

it.each(FORMATS)('still has every route, field, value and default of $name', ({ openapi }) => {
  expect(apiLosses(openapi, OPENAPI)).toEqual([]);
});

it.each(FORMATS)('still has the names that generated clients of $name gave to their types', ({ openapi }) => {
  expect(
    Object.keys(openapi.components.schemas).filter((name) => !(name in OPENAPI.components.schemas)),
  ).toEqual([]);
});
