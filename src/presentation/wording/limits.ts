import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { requestedClaims } from '../../oauth/requested-claims.js';
import type { Json, JsonObject } from '../../platform/json.js';
import { isScalar } from './fields.js';

/** The limit that details or claims would pass on a page, if any. They are refused whole, and never cut short. */
export function limitPassedBy(value: Json, { labelEachValue = false } = {}): string | undefined {
  if (valueCount(value) > OAUTH_LIMITS.shownValues) return `${OAUTH_LIMITS.shownValues} values`;
  if (labelCharacters(value) > OAUTH_LIMITS.labelCharacters)
    return `${OAUTH_LIMITS.labelCharacters} characters of labels`;
  if (textBytes(value, 0, labelEachValue) > OAUTH_LIMITS.shownBytes)
    return `${OAUTH_LIMITS.shownBytes} bytes of text`;
  return undefined;
}

/** What makes these claims too much for a page, if anything does. */
export function claimsOverLimit(claims: JsonObject): string | undefined {
  const count = requestedClaims(claims).length;
  if (count > OAUTH_LIMITS.claims) return `${count} claims; the limit is ${OAUTH_LIMITS.claims}`;
  const limit = limitPassedBy(claims, { labelEachValue: true });
  return limit && `claims over the limit of ${limit}`;
}

/** An empty list or object is shown too. */
function valueCount(value: Json): number {
  if (isScalar(value)) return 1;
  return Object.values(value).reduce<number>((sum, member) => sum + valueCount(member), 0) || 1;
}

/** Every row repeats the names above it, so a small value with long names could make a vast page. */
function labelCharacters(value: Json, above = 0): number {
  if (isScalar(value)) return 0;
  if (Array.isArray(value)) {
    const rows = value.every(isScalar) ? [] : value;
    return rows.reduce<number>((sum, item) => sum + above + labelCharacters(item, above + 2), 0);
  }
  return Object.entries(value).reduce(
    (sum, [name, member]) => sum + above + name.length + labelCharacters(member, above + name.length + 1),
    0,
  );
}

/** Each row has its label. Each value is there twice: in the reader's words, and as it was sent. */
function textBytes(value: Json, label: number, labelEachValue: boolean): number {
  if (isScalar(value)) return label + 2 * escapedBytes(String(value));
  if (Array.isArray(value)) {
    const oneRow = !labelEachValue && value.every(isScalar);
    const items = value.reduce<number>(
      (sum, item) => sum + textBytes(item, oneRow ? 0 : label, labelEachValue),
      0,
    );
    return oneRow || value.length === 0 ? label + items : items;
  }
  const members = Object.entries(value).reduce(
    (sum, [name, member]) => sum + textBytes(member, label + escapedBytes(name), labelEachValue),
    0,
  );
  return members || label;
}

/** HTML or JSON escapes these, or `visible` replaces them. None then takes more than six bytes. */
const GROWING = /[&<>"'\\\p{Cc}\p{Cs}]/gu;

function escapedBytes(text: string): number {
  const plain = text.replace(/[\t\r\n]/g, ' ').replace(GROWING, '');
  return Buffer.byteLength(plain) + 6 * (text.length - plain.length);
}
