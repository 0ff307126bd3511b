import { isObject } from '../platform/json.js';
import { type Check, described, listOf, text } from '../platform/validation/checks.js';
import { importJwk, importPem, UnusableKey } from './key.js';

export function complaintsOf(importing: () => unknown): string[] {
  try {
    importing();
    return [];
  } catch (error) {
    if (error instanceof UnusableKey) return [` ${error.message}`];
    throw error;
  }
}

export const jwkSetOf =
  (key: Check): Check =>
  (value) =>
    isObject(value) && Array.isArray(value.keys) && value.keys.length > 0
      ? listOf(key)(value.keys).map((complaint) => `.keys${complaint}`)
      : [' must be a JWK Set with at least one key: {"keys": [...]}'];

export const publicJwkSet = described(
  { type: 'object', required: ['keys'], description: 'A public JWK Set.' },
  jwkSetOf((jwk) => complaintsOf(() => importJwk(jwk, 'public'))),
);

export const publicPem: Check = described(
  { type: 'string', description: 'A PEM certificate or public key.' },
  (pem) => (typeof pem === 'string' ? complaintsOf(() => importPem(pem)) : text(pem)),
);
