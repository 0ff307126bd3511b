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

/** RFC 7591 §2.1. An ID token beside a code is FAPI's detached signature, and needs no `implicit`. */
export function grantTypesFor(responseType: string[]): string[] {
  if (responseType.includes('none')) return [];
  if (!responseType.includes('code')) return ['implicit'];
  return responseType.includes('token') ? ['authorization_code', 'implicit'] : ['authorization_code'];
}
