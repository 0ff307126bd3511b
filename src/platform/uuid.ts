import { sha256 } from './secrets.js';

/** A UUID that is the same for the same names. It has the form of a random one, which every library takes. */
export function deriveUuid(...names: string[]): string {
  const hex = sha256(JSON.stringify(names), 'hex');
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-4${hex.slice(13, 16)}-a${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}
