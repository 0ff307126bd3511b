import { AttributeValue, type Name } from '@peculiar/asn1-x509';
import { formatType } from './attribute-types.js';

/** `der` is the hex of a value that is not a string. */
export type Attribute = { oid: string; text: string } | { oid: string; der: string };

/** In the certificate's order, which is the reverse of RFC 4514's. Each part has one attribute or, rarely, several. */
export type DistinguishedName = Attribute[][];

export const nameFrom = (name: Name): DistinguishedName =>
  Array.from(name, (part) => Array.from(part, ({ type, value }) => toAttribute(type, value)));

export const toAttribute = (oid: string, value: AttributeValue): Attribute =>
  value.anyValue
    ? { oid, der: Buffer.from(value.anyValue).toString('hex') }
    : { oid, text: value.toString() };

export const isSameName = (a: DistinguishedName, b: DistinguishedName): boolean =>
  a.length === b.length && isWithin(a, b);

/** Whether a name is `base`, or lies below it in the tree of names. */
export const isWithin = (name: DistinguishedName, base: DistinguishedName): boolean =>
  base.every((part, index) => comparable(part) === comparable(name[index] ?? []));

/** RFC 4517 §4.2.15: neither the kind of string, letter case, a run of spaces, nor the order within a part matters. */
function comparable(part: Attribute[]): string {
  const folded = (text: string) =>
    text.normalize('NFKC').toLowerCase().replaceAll('ß', 'ss').replace(/ +/g, ' ');
  return part
    .map((each) => JSON.stringify('text' in each ? { ...each, text: folded(each.text) } : each))
    .sort()
    .join();
}

/** RFC 4514 §2. */
export const formatName = (name: DistinguishedName): string =>
  name
    .toReversed()
    .map((part) => part.map(formatAttribute).join('+'))
    .join(',');

function formatAttribute(attribute: Attribute): string {
  const value = 'der' in attribute ? `#${attribute.der}` : escaped(attribute.text);
  return `${formatType(attribute.oid)}=${value}`;
}

const escaped = (text: string) =>
  text
    .replace(/["+,;<>\\]|^[ #]| $/g, '\\$&')
    .replace(/\p{C}/gu, (unseen) => Buffer.from(unseen).toString('hex').toUpperCase().replace(/../g, '\\$&'));
