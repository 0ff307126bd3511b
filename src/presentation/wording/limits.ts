import { requestedClaims } from '../../oauth/requested-claims.js';
import type { Json, JsonObject } from '../../platform/json.js';
import { LIMITS } from '../../platform/limits.js';
import { isScalar } from './fields.js';

/** Every row repeats the names above it, so a small value with long names could make a vast page. */
export function labelCharacters(value: Json, above = 0): number {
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

/** What makes these claims too much for a page, if anything does. */
export function claimsOverLimit(claims: JsonObject): string | undefined {
  const count = requestedClaims(claims).length;
  if (count > LIMITS.claims) return `${count} claims; the limit is ${LIMITS.claims}`;
  return labelCharacters(claims) > LIMITS.labelCharacters
    ? `claims over the limit of ${LIMITS.labelCharacters} characters of labels`
    : undefined;
}
