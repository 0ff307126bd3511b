import { expect, it } from 'vitest';
import { accessIn } from './access.js';
import { combined } from './combined-access.js';

const grants = (count, factsOf) =>
  Array.from({ length: count }, (_, index) => accessIn(factsOf(index), new Date(1000 * (index + 1))));
const oneByOne = (all) => all.reduce((sum, grant) => combined([sum, grant]));
const detailsOf = ({ transactions }) => transactions.flatMap((each) => each.authorization_details);

const ACCOUNTS = { type: 'accounts' };
const payment = (number) => ({ type: 'payment', number });

it.each([combined, oneByOne])(
  'keeps the latest payments, and the account access from before them',
  (combine) => {
    const all = grants(151, (index) => ({ authorization_details: [index ? payment(index) : ACCOUNTS] }));
    expect(combine(all.slice(0, 101)).abridged).toBe(false);
    const access = combine(all);
    expect(detailsOf(access)).toEqual([
      ACCOUNTS,
      ...Array.from({ length: 100 }, (_, index) => payment(51 + index)),
    ]);
    expect(access.abridged).toBe(true);
    expect(combined([access, all[0]]).abridged).toBe(true);
  },
);

it.each([combined, oneByOne])(
  'keeps the latest scopes and values, and those that are granted every time',
  (combine) => {
    const { scopes, claims } = combine(
      grants(520, (index) => ({
        scopes: ['openid', `payment:${index}`],
        claims: [{ name: index ? 'intent' : 'email', value: index }],
      })),
    );
    expect([scopes.length, scopes[0], scopes[1], scopes.at(-1)]).toEqual([
      500,
      'openid',
      'payment:21',
      'payment:519',
    ]);
    expect(claims.map(({ value }) => value)).toEqual([
      0,
      ...Array.from({ length: 100 }, (_, index) => 420 + index),
    ]);
  },
);

it('is bounded in size too, but always has the latest', () => {
  const large = (characters) => (index) => ({
    authorization_details: [{ type: `type-${index}`, text: 'x'.repeat(characters) }],
  });
  const typesIn = (all) => detailsOf(combined(all)).map(({ type }) => type);
  expect(typesIn(grants(5, large(200_000)))).toEqual(['type-3', 'type-4']);
  expect(typesIn(grants(2, large(600_000)))).toEqual(['type-1']);
});

it('has a transaction that was granted again once, at its later time', () => {
  const { transactions } = combined(
    grants(3, (index) => ({
      authorization_details: [[{ type: 'a', n: 1 }, ACCOUNTS, { n: 1, type: 'a' }][index]],
    })),
  );
  expect(transactions.map(({ granted_at }) => Date.parse(granted_at))).toEqual([2000, 3000]);
});

it('keeps the words for what was shown once, and later granted unseen', () => {
  const pages = [[{ name: 'read', description: 'Read it' }], []];
  const { wording } = combined(
    grants(2, (index) => ({
      scopes: ['read'],
      claims: [{ name: 'read' }],
      shown: { language: 'en', client: {}, scopes: pages[index], claims: pages[index] },
    })),
  );
  expect([...wording.scopes, ...wording.claims].map(({ description }) => description)).toEqual([
    'Read it',
    'Read it',
  ]);
});
