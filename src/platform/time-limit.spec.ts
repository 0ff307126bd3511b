import { expect, it } from 'vitest';
import { OutOfTime, withinTime } from './time-limit.js';

it('gives what the work returns or throws', () => {
  expect(withinTime(100, () => 7)).toBe(7);
  expect(() => withinTime(100, () => JSON.parse('{'))).toThrow(SyntaxError);
});

it('stops a regular expression that would never end', () => {
  expect(() => withinTime(20, () => /^(a+)+$/.test(`${'a'.repeat(100)}b`))).toThrow(OutOfTime);
});

it('tries again after work has been kept waiting', () => {
  const waitForever = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  let tries = 0;
  expect(withinTime(200, () => (++tries === 1 ? waitForever() : 'done'))).toBe('done');
  expect(tries).toBe(2);
});
