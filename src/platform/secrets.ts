import { type BinaryToTextEncoding, hash, randomBytes, timingSafeEqual } from 'node:crypto';

export const randomToken = (bytes = 32): string => randomBytes(bytes).toString('base64url');

/** Whether a text has the form of a `randomToken` of the default size. */
export const isRandomToken = (text: string): boolean => /^[\w-]{43}$/.test(text);

export const sha256 = (data: string | Uint8Array, encoding: BinaryToTextEncoding = 'base64url'): string =>
  hash('sha256', data, encoding);

export const sha256Bytes = (data: string): Buffer => hash('sha256', data, 'buffer');

/** Compares digests, so that the time taken depends on neither the content nor the length of a secret. */
export const sameSecret = (given: string, expected: string): boolean =>
  timingSafeEqual(sha256Bytes(given), sha256Bytes(expected));
