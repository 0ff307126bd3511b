import { describe, expect, it } from 'vitest';
import { authorizationsAt, clientNamed, PKCE, REQUEST } from '../support/authorizations.js';
import { ISSUER } from '../support/clients.js';
import { expectRefusal, startService } from '../support/service.js';

const WORDS = '^([A-Za-z]+ ?)+$';
const branch = (name) => ({
  type: 'object',
  properties: { next: { $ref: '#/properties/v' }, [name]: false },
});
const SCHEMAS = {
  words: { pattern: WORDS },
  letters: { pattern: String.raw`^(\p{L}+\s?)+$` },
  guarded: { pattern: '^(?!Admin)([A-Za-z]+ ?)+$' },
  members: { patternProperties: { [WORDS]: true }, additionalProperties: false },
  names: { propertyNames: { pattern: WORDS } },
  unanchored: { pattern: '[a-z]+@' },
  doubled: { pattern: String.raw`^(\w+ ?)+-\1$` },
  long: { pattern: '^.{1,2000}$' },
  lines: { pattern: String.raw`^(.{1,65}\n?){1,15}$` },
  ending: { pattern: String.raw`[\p{L} ]{1,1000}$` },
  url: { format: 'url' },
  tree: { anyOf: [branch('a'), branch('b'), branch('c')] },
  set: { uniqueItems: true },
  bag: { uniqueItems: false },
  fixed: { const: { a: 1 } },
};
const types = Object.entries(SCHEMAS).map(([type, v]) => [type, { schema: { properties: { v } } }]);
const service = await startService([
  {
    id: 'alpha',
    issuer: ISSUER,
    clients: [clientNamed('app', { token_endpoint_auth_method: 'none' })],
    authorization_details_types: Object.fromEntries(types),
  },
]);
const push = (type, v, copies = 1) =>
  authorizationsAt(service, 'alpha').push({
    ...REQUEST,
    ...PKCE,
    authorization_details: JSON.stringify(Array(copies).fill({ type, v })),
  });

/** A backtracking engine would never finish with this. */
const NEARLY = `${'a'.repeat(60)}!`;
const nested = (depth, innermost) => (depth === 0 ? innermost : { next: nested(depth - 1, innermost) });

describe('a schema', () => {
  it.each([
    ['words', 'Merchant A'],
    ['words', 'a'.repeat(250_000)],
    ['letters', 'Zoë\u00A0Ωμέγα'],
    ['guarded', 'Merchant A'],
    ['members', { 'Merchant A': 1 }],
    ['doubled', 'ab-ab'],
    ['long', 'a'.repeat(2000)],
    ['lines', 'Plain words here. '.repeat(50)],
    ['ending', 'Plain words '.repeat(250)],
    ['url', 'https://example.com/a'],
    ['tree', nested(6, {})],
    ['set', [1, '1', [1], { a: 1 }, { a: '1' }, null, 'null', {}, []]],
    ['set', Array.from({ length: 9000 }, (_, a) => ({ a }))],
    ['bag', [1, 1]],
  ])('takes what fits: %s %#', async (type, value) => {
    expect((await push(type, value)).json).toEqual({
      request_uri: expect.any(String),
      expires_in: expect.any(Number),
    });
  });

  it.each([
    ['words', NEARLY, /pattern/],
    ['words', `${'a'.repeat(250_000)}!`, /pattern/],
    ['letters', NEARLY, /pattern/],
    ['guarded', NEARLY, /pattern/],
    ['guarded', 'Admin', /pattern/],
    ['members', { [NEARLY]: 1 }, /additionalProperties/],
    ['names', { [NEARLY]: 1 }, /propertyNames/],
    ['unanchored', 'a'.repeat(250_000), /pattern/],
    ['doubled', 'ab-cd', /pattern/],
    ['long', 'a'.repeat(2001), /pattern/],
    ['set', [{ a: 1, b: [2] }, 0, { b: [2], a: 1 }], /uniqueItems.*items 0 and 2/],
    ['fixed', { valueOf: 1 }, /cannot be compared/],
  ])('refuses what does not fit: %s %#', async (type, value, detail) => {
    expectRefusal(await push(type, value), 'authorization_details.schema', detail);
  });
});

it.each([
  ['a backreference', 'doubled', NEARLY, 1, 'ab-ab'],
  ['a backreference in each of a hundred details', 'doubled', NEARLY, 100, 'ab-ab'],
  ['the format url', 'url', `http://${':@'.repeat(20_000)} `, 1, 'https://example.com'],
  ['branches that recur', 'tree', nested(28, 0), 1, {}],
])('stops a check that runs away on %s, and goes on working', async (_, type, value, copies, fitting) => {
  expectRefusal(await push(type, value, copies), 'authorization_details.limit', /limit of \d+ ms/);
  expect((await push(type, fitting)).status).toBe(201);
});
