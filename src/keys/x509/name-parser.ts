import { AsnParser } from '@peculiar/asn1-schema';
import { AttributeValue } from '@peculiar/asn1-x509';
import { quote } from '../../platform/quote.js';
import { Unreadable } from '../../platform/unreadable.js';
import { findOid } from './attribute-types.js';
import { type Attribute, toAttribute, type DistinguishedName } from './distinguished-name.js';

/** A type, `=`, a value in quotes or with escapes, and what follows it. */
const RFC_4514 = /([^=,;+]*)=( *"(?:[^"\\]|\\.)*" *|(?:[^"\\,;+]|\\.)*)([,;+]|$)/suy;
/** OpenSSL leaves a slash in a value as it is, so only one that a type follows ends the value. */
const OPENSSL = /([^=/+]*)=((?:[^\\]|\\.)*?)([/+](?=[\w.]+=)|$)/suy;

/** What `openssl x509 -subject` prints before a name. */
const LABEL = /^subject= ?/;
/** From the widest to the narrowest, as most authorities order a certificate's name. */
const HIERARCHY = ['C', 'DC', 'ST', 'L', 'O', 'OU', 'CN'].map(findOid);

/**
 * Reads RFC 4514's `CN=app,O=Bank,C=GB`, with the liberties of RFC 2253 §4, or OpenSSL's `/C=GB/O=Bank/CN=app` and
 * `subject=C = GB, O = Bank, CN = app`. It returns each name that the text may mean, which is nearly always one.
 */
export function parseName(text: string): DistinguishedName[] {
  const written = text.replace(LABEL, '');
  const { parts, isSpaced } = readParts(written);
  if (written.startsWith('/') || (isSpaced && LABEL.test(text))) return [parts];
  // Without its label, what OpenSSL prints is also RFC 4514's text for the reverse name. It is taken both ways only
  // where the types show which end is the root, so that both are names of one holder.
  return isSpaced && descends(parts) ? [parts.toReversed(), parts] : [parts.toReversed()];
}

/** The parts as they are written, and whether a comma and a space separate them all, as in OpenSSL's output. */
function readParts(written: string): { parts: DistinguishedName; isSpaced: boolean } {
  const hasSlashes = written.startsWith('/');
  const attributes = new RegExp(hasSlashes ? OPENSSL : RFC_4514);
  attributes.lastIndex = hasSlashes ? 1 : 0;
  const parts: DistinguishedName = [];
  let isSpaced = true;
  for (let separator = ','; separator !== '';) {
    const at = attributes.lastIndex;
    const [whole, type = '', value = '', next = ''] = attributes.exec(written) ?? [];
    if (whole === undefined)
      throw new Unreadable(`has no type=value at character ${at + 1}; escape a comma in a value as \\,`);
    if (at > 0 && (separator === ';' || !type.startsWith(' '))) isSpaced = false;
    if (separator !== '+') parts.push([]);
    parts.at(-1)?.push(readAttribute(type.trim(), value, hasSlashes));
    separator = next;
  }
  return { parts, isSpaced };
}

function descends(parts: DistinguishedName): boolean {
  const levels = parts
    .flat()
    .map(({ oid }) => HIERARCHY.indexOf(oid))
    .filter((level) => level >= 0);
  return (levels[0] ?? 0) < (levels.at(-1) ?? 0);
}

function readAttribute(type: string, written: string, isVerbatim: boolean): Attribute {
  const oid = findOid(type);
  if (!oid) throw new Unreadable(`has the unknown type ${quote(type)}; write its OID instead`);
  if (isVerbatim) return { oid, text: unescaped(written) };
  const value = withoutPadding(written);
  if (value.startsWith('#')) return toAttribute(oid, decodeValue(value.slice(1)));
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
      throw new Unreadable('has escapes that are not UTF-8');
    }
  });
}

function decodeValue(hex: string): AttributeValue {
  try {
    if (/^(?:[\da-f]{2})+$/i.test(hex)) return AsnParser.parse(Buffer.from(hex, 'hex'), AttributeValue);
  } catch {
    // It is refused below.
  }
  throw new Unreadable('has a value after # that is not the hex of an ASN.1 value');
}
