import { expect, it } from 'vitest';
import { newGrant } from './grant.js';
import { combine, summarize } from './summary.js';

const grants = (count, factsOf) =>
  Array.from({ length: count }, (_, index) => {
    const { scopes = [], claims = [], authorization_details, shown } = factsOf(index);
    const approval = {
      granted: { scopes, claims },
      shown,
      details: authorization_details && { granted_authorization_details: authorization_details },
    };
    return summarize(
      newGrant({ ...approval, decided_at: new Date(1000 * (index + 1)) }, 'connection', [], new Date()),
    );
  });
const oneByOne = (all) => all.reduce((sum, grant) => combine([sum, grant]));
const detailsOf = ({ detailed }) => detailed.flatMap((each) => each.authorization_details);

const ACCOUNTS = { type: 'accounts' };
const payment = (number) => ({ type: 'payment', number });

it.each([combine, oneByOne])('keeps the latest payments, and the account access from before them', (add) => {
  const all = grants(151, (index) => ({ authorization_details: [index ? payment(index) : ACCOUNTS] }));
  expect(add(all.slice(0, 101)).abridged).toBe(false);
  const access = add(all);
  expect(detailsOf(access)).toEqual([
    ACCOUNTS,
    ...Array.from({ length: 100 }, (_, index) => payment(51 + index)),
  ]);
  expect(access.abridged).toBe(true);
  expect(combine([access, all[0]]).abridged).toBe(true);
});

it.each([combine, oneByOne])(
  'keeps the latest scopes and values, and those that are granted every time',
  (add) => {
    const { scopes, claims } = add(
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
  const typesIn = (all) => detailsOf(combine(all)).map(({ type }) => type);
  expect(typesIn(grants(5, large(200_000)))).toEqual(['type-3', 'type-4']);
  expect(typesIn(grants(2, large(600_000)))).toEqual(['type-1']);
});

it('has a detail that was granted again once, at its later time', () => {
  const { detailed } = combine(
    grants(3, (index) => ({
      authorization_details: [[{ type: 'a', n: 1 }, ACCOUNTS, { n: 1, type: 'a' }][index]],
    })),
  );
  expect(detailed.map(({ granted_at }) => granted_at.getTime())).toEqual([2000, 3000]);
});

it('keeps the words for what was shown once, and later granted unseen', () => {
  const pages = [[{ name: 'read', description: 'Read it' }], []];
  const { wording } = combine(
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
