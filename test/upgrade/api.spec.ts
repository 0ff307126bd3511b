import { expect, it } from 'vitest';
import { OPENAPI } from '../support/contract.js';
import { apiLosses } from './support/api-losses.js';
import { FORMATS } from './support/formats.js';

it.each(FORMATS)('still has every route, field, value and default of $name', ({ openapi }) => {
  expect(apiLosses(openapi, OPENAPI)).toEqual([]);
});
