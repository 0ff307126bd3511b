import { AsnParser } from '@peculiar/asn1-schema';
import { AttributeValue } from '@peculiar/asn1-x509';
import { quote } from '../../platform/quote.js';
import { oidOf } from './attribute-types.js';
import { type Attribute, attributeOf, type DistinguishedName } from './distinguished-name.js';

/** Its message completes a sentence about the name. */
export class MalformedName extends Error {}

/** A type, `=`, a value in quotes or with escapes, and what follows it. */
const RFC_4514 = /([^=,;+]*)=( *"(?:[^"\\]|\\.)*" *|(?:[^"\\,;+]|\\.)*)([,;+]|$)/suy;
/** OpenSSL leaves a slash in a value as it is, so only one that a type follows ends the value. */
const OPENSSL = /([^=/+]*)=((?:[^\\]|\\.)*?)([/+](?=[\w.]+=)|$)/suy;

/** Reads RFC 4514's `CN=app,O=Bank,C=GB`, with the liberties of RFC 2253 §4, or OpenSSL's `/C=GB/O=Bank/CN=app`. */
export function parseName(written: string): DistinguishedName {
  const inOpenSslForm = written.startsWith('/');
  const attributes = new RegExp(inOpenSslForm ? OPENSSL : RFC_4514);
  attributes.lastIndex = inOpenSslForm ? 1 : 0;
  const parts: DistinguishedName = [];
  for (let separator = ','; separator !== '';) {
    const at = attributes.lastIndex;
    const [whole, type = '', value = '', next = ''] = attributes.exec(written) ?? [];
    if (whole === undefined)
      throw new MalformedName(`has no type=value at character ${at + 1}; escape a comma in a value as \\,`);
    if (separator !== '+') parts.push([]);
    parts.at(-1)?.push(readAttribute(type.trim(), value, inOpenSslForm));
    separator = next;
  }
  return inOpenSslForm ? parts : parts.reverse();
}

function readAttribute(type: string, written: string, isVerbatim: boolean): Attribute {
  const oid = oidOf(type);
  if (!oid) throw new MalformedName(`has the unknown type ${quote(type)}; write its OID instead`);
  if (isVerbatim) return { oid, text: unescaped(written) };
  const value = withoutPadding(written);
  if (value.startsWith('#')) return attributeOf(oid, decodeValue(value.slice(1)));
  return { oid, text: unescaped(/^"(.*)"$/s.exec(value)?.[1] ?? value) };
}

/** Spaces around a value are layout, unless they are escaped. */
function withoutPadding(value: string): string {
  const characters: string[] = value.match(/\\.|./gsu) ?? [];
  const isData = (character: string) => character !== ' ';
  return characters.slice(characters.findIndex(isData), characters.findLastIndex(isData) + 1).join('');
}

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** A run of escapes in hex is the bytes of UTF-8: `S\C3\A3o` is São. OpenSSL's form writes them as `\xC3`. */
function unescaped(value: string): string {
  return value.replace(/((?:\\x?[\da-f]{2})+)|\\(.)/gis, (_escape, hex?: string, character?: string) => {
    try {
      return character ?? utf8.decode(Buffer.from(hex?.replace(/\\x?/gi, '') ?? '', 'hex'));
    } catch {
      throw new MalformedName('has escapes that are not UTF-8');
    }
  });
}

function decodeValue(hex: string): AttributeValue {
  try {
    if (/^(?:[\da-f]{2})+$/i.test(hex)) return AsnParser.parse(Buffer.from(hex, 'hex'), AttributeValue);
  } catch {
    // It is refused below.
  }
  throw new MalformedName('has a value after # that is not the hex of an ASN.1 value');
}
