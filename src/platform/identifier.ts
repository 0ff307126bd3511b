import { LIMITS } from './limits.js';

export const IDENTIFIER = `1 to ${LIMITS.identifierBytes} bytes of text without control characters`;

/** Whether Postgres can store and index the text, and a form can carry it, unchanged. */
export function isIdentifier(value: unknown): value is string {
  return (
    typeof value === 'string' &&
    /^[^\p{Cc}\p{Cs}]+$/u.test(value) &&
    Buffer.byteLength(value) <= LIMITS.identifierBytes
  );
}
