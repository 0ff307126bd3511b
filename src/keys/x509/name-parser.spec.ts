import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Unreadable } from '../../platform/unreadable.js';
import { formatName, isSameName } from './distinguished-name.js';
import { parseName } from './name-parser.js';

const holds = (...args) => fc.assert(fc.property(...args), { seed: 4514, numRuns: 2000 });

const awkward = fc.constantFrom(...' ,+;"\\<>#=/\n\0\uFEFFaAãx0C3');
const text = fc.oneof(fc.string({ unit: awkward }), fc.string({ unit: 'grapheme' }));
const oid = fc.constantFrom('2.5.4.3', '2.5.4.10', '2.5.4.97', '0.9.2342.19200300.100.1.1', '1.2.3.4');
const name = fc.array(fc.array(fc.record({ oid, text }), { minLength: 1, maxLength: 3 }), {
  minLength: 1,
  maxLength: 5,
});

it('reads back any name that it writes, exactly', () => {
  holds(name, (parts) => void expect(parseName(formatName(parts))).toEqual([parts]));
});

it('reads the same name from escapes in hex, from DER, and with spaces between', () => {
  const hex = (value) => Buffer.from(value).toString('hex');
  const spellings = [
    (value) => hex(value).replace(/../g, '\\$&'),
    (value) => `#0c${(hex(value).length / 2).toString(16).padStart(2, '0')}${hex(value)}`,
    (value) => `"${value.replace(/["\\]/g, (special) => `\\${hex(special)}`)}"`,
  ];
  holds(name, fc.constantFrom(...spellings), (parts, spell) => {
    fc.pre(
      parts.flat().every((each) => Buffer.byteLength(each.text) < 128 && !each.text.startsWith('\uFEFF')),
    );
    const written = parts.toReversed().map((part) =>
      part
        .toReversed()
        .map((each) => `OID.${each.oid} = ${spell(each.text)}`)
        .join(' + '),
    );
    expect(isSameName(parseName(written.join(' , '))[0], parts)).toBe(true);
  });
});

it('tells apart names whose parts differ in number, order or grouping', () => {
  holds(name, (parts) => {
    const [first, second] = [[{ oid: '2.5.4.6', text: 'GB' }], [{ oid: '2.5.4.7', text: 'GB' }]];
    const others = [[second, first], [[...first, ...second]], [first], [first, second, second]];
    for (const other of others)
      expect(isSameName([first, second, ...parts], [...other, ...parts])).toBe(false);
  });
});

it('reads or refuses any text', () => {
  holds(fc.string({ unit: fc.oneof(awkward, fc.constantFrom('CN=', 'O=', '#0c', '1.2=')) }), (written) => {
    try {
      expect(parseName(written).flat(2).length).toBeGreaterThan(0);
    } catch (error) {
      expect(error).toBeInstanceOf(Unreadable);
    }
  });
});

it.each([
  ['subject=C = GB, O = Bank, CN = app', ['CN=app,O=Bank,C=GB']],
  ['subject=C=GB, O=Bank, CN=app', ['CN=app,O=Bank,C=GB']],
  ['subject=CN = app, O = Bank, C = GB', ['C=GB,O=Bank,CN=app']],
  ['subject=CN=app,O=Bank,C=GB', ['CN=app,O=Bank,C=GB']],
  ['subject= /C=GB/O=Bank/CN=app', ['CN=app,O=Bank,C=GB']],
  ['C = GB, O = Bank, CN = app', ['C=GB,O=Bank,CN=app', 'CN=app,O=Bank,C=GB']],
  ['C=GB,O=Bank,CN=app', ['C=GB,O=Bank,CN=app']],
  ['CN = app, O = Bank, C = GB', ['CN=app,O=Bank,C=GB']],
  ['OU = a, OU = b', ['OU=a,OU=b']],
  ['DC = example, DC = com', ['DC=example,DC=com']],
])('reads %s as %j', (written, names) => {
  expect(parseName(written).map(formatName)).toEqual(names);
});
