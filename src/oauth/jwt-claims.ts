import { isStringList, type JsonObject } from '../platform/json.js';
import { quote } from '../platform/quote.js';
import { Refusal } from './refusal.js';
import type { RuleId } from './rules/catalogue.js';

/** RFC 7519 §4.1.3: one string, or a list of strings that has it. */
export function hasAudience({ aud }: JsonObject, accepted: readonly string[]): boolean {
  const audiences = Array.isArray(aud) ? aud : [aud];
  return isStringList(audiences) && audiences.some((audience) => accepted.includes(audience));
}

/** Reads a NumericDate (RFC 7519 §2), refusing any other type by the given rule. */
export function timeClaim(claims: JsonObject, name: 'exp' | 'nbf' | 'iat', rule: RuleId): number | undefined {
  const value = claims[name];
  if (value === undefined || (typeof value === 'number' && Number.isFinite(value))) return value;
  throw new Refusal(rule, `${name} is ${quote(value)}; expected a number of seconds`);
}

export const hasExpired = (exp: number, now: number, skew: number): boolean => exp + skew <= now;

export const expiredDetail = (exp: number, now: number, skew: number): string =>
  `exp passed ${Math.round(now - exp)} s ago; the allowed skew is ${skew} s`;

/** Refuses an `nbf` or `iat` that lies further ahead than clocks differ. */
export function checkBegun(
  claims: JsonObject,
  now: number,
  skew: number,
  rules: { type: RuleId; early: RuleId },
): void {
  for (const name of ['nbf', 'iat'] as const) {
    const ahead = (timeClaim(claims, name, rules.type) ?? now) - now;
    if (ahead > skew) {
      throw new Refusal(
        rules.early,
        `${name} is ${Math.round(ahead)} s ahead; the allowed skew is ${skew} s`,
      );
    }
  }
}
