import { expect, it } from 'vitest';
import { readNoProxy } from './no-proxy.js';

it.each([
  ['*', 'https://as.example', true],
  ['other.example, *', 'https://as.example', true],
  ['bank.example', 'https://bank.example', true],
  ['bank.example', 'https://as.bank.example.', true],
  ['bank.example', 'https://notbank.example', false],
  ['.Bank.Example', 'https://bank.example', true],
  ['a.example *.bank.example', 'https://as.bank.example', true],
  ['bank.example:443', 'https://bank.example', true],
  ['bank.example:443', 'https://bank.example:8443', false],
  ['192.0.2.1', 'http://192.0.2.1:81', true],
  ['2.1', 'http://192.0.2.1', false],
  ['192.0.2.0/24', 'http://192.0.2.9', true],
  ['192.0.2.0/29', 'http://192.0.2.9', false],
  ['192.0.2.0/24', 'http://[2001:db8::1]', false],
  ['2001:DB8:0::1', 'http://[2001:db8::1]', true],
  ['[2001:db8::1]:80', 'http://[2001:db8::1]', true],
  ['2001:db8::/32', 'http://[2001:db8::1]', true],
  [',,<local>,/,:,.', 'https://as.example', false],
  ['', 'https://as.example', false],
  ['', 'http://localhost:8080', true],
  ['', 'http://127.0.0.2', true],
  ['', 'http://[::1]', true],
])('NO_PROXY=%j covers %s: %s', (list, url, covered) =>
  expect(readNoProxy(list)(new URL(url))).toBe(covered),
);
