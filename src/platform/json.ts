import { LIMITS } from './limits.js';
import { Unreadable } from './unreadable.js';

export type Json = string | number | boolean | null | Json[] | JsonObject;
export interface JsonObject {
  [member: string]: Json;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isStringList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

/** Looks up a key that came from outside, so that `constructor` finds nothing. */
export function own<T>(map: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(map, key) ? map[key] : undefined;
}

/**
 * Parses JSON from outside, within the depth limit. A number that a double would round comes back as
 * Infinity, so that no caller can take the rounded value for the one that was sent.
 */
export function parseJson(text: string): Json {
  let value: Json;
  try {
    value = JSON.parse(text) as Json;
  } catch {
    throw new Unreadable('is not valid JSON');
  }
  if (isDeeperThan(LIMITS.jsonDepth, value)) {
    throw new Unreadable(`is nested deeper than the limit of ${LIMITS.jsonDepth} levels`);
  }
  return MAY_ROUND.test(text) ? (JSON.parse(text.replace(STRING_OR_NUMBER, markRounded)) as Json) : value;
}

export function hasInexactNumber(value: Json): boolean {
  if (typeof value === 'number') return !Number.isFinite(value);
  return typeof value === 'object' && value !== null && Object.values(value).some(hasInexactNumber);
}

export function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((member) => isDeeperThan(levels - 1, member));
}

const MAY_ROUND = /[:,[]\s*-?(?:[\d.]{16}|[\d.]+[eE])/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

function markRounded(token: string): string {
  const exact =
    token.startsWith('"') || significantDigits(token) === significantDigits(String(Number(token)));
  return exact ? token : '1e999';
}

function significantDigits(number: string): string {
  return /[1-9](?:\d*[1-9])?/.exec(number.replace(/e.*|\./gi, ''))?.[0] ?? '';
}
