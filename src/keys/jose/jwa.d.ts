/** The part of `jwa` that is used. Its published types do not know that it takes a KeyObject. */
declare module 'jwa' {
  import type { KeyObject } from 'node:crypto';

  export default function jwa(alg: string): {
    verify(signingInput: string, signature: string, key: KeyObject): boolean;
  };
}
