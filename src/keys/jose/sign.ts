import { CompactSign } from 'jose';
import type { KeyObject } from 'node:crypto';

export interface Signer {
  alg: string;
  kid?: string;
  object: KeyObject | Uint8Array;
}

export function sign(claims: object, { alg, kid, object }: Signer, typ = 'JWT'): Promise<string> {
  return new CompactSign(Buffer.from(JSON.stringify(claims)))
    .setProtectedHeader({ alg, kid, typ })
    .sign(object);
}
