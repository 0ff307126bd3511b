import { words } from './words.js';

export const RESPONSE_TYPES = [
  'code',
  'code id_token',
  'code id_token token',
  'code token',
  'id_token',
  'id_token token',
  'none',
  'token',
];

/** The order of the words means nothing (RFC 6749 §3.1.1), so they are sorted. */
export const normalResponseType = (type: string): string => words(type).sort().join(' ');
