import { expect, it } from 'vitest';
import { nextAttemptAt } from './back-off.js';

const NOW = new Date('2027-01-02T09:00:00Z');
const pauseAfter = (failures, retryAfter = undefined) =>
  (nextAttemptAt({ status: 503, retryAfter }, failures, NOW) - NOW) / 1000;

it.each([
  [1, 1],
  [2, 2],
  [9, 256],
  [13, 3600],
  [100_000, 3600],
])('pauses after %d failures for up to %d s, and not always for the same time', (failures, most) => {
  const pauses = Array.from({ length: 100 }, () => pauseAfter(failures));
  expect(Math.max(...pauses)).toBeLessThanOrEqual(most);
  expect(Math.min(...pauses)).toBeGreaterThanOrEqual(most * 0.8);
  expect(new Set(pauses).size).toBeGreaterThan(1);
});

it.each([
  ['120', 120],
  ['Sat, 02 Jan 2027 09:10:00 GMT', 600],
  ['9'.repeat(400), 86_400],
])('heeds Retry-After %#, for a day at most', (retryAfter, pause) =>
  expect(pauseAfter(1, retryAfter)).toBe(pause),
);

it.each(['0', '-5', '2030.5', 'soon GMT', 'Fri, 01 Jan 2027 09:00:00 GMT'])(
  'keeps to its own pause when Retry-After is %s',
  (retryAfter) => expect(Math.ceil(pauseAfter(2, retryAfter))).toBe(2),
);
