import { EDWARDS_ALGS, SIGNING_ALGS } from '../keys/algorithms.js';

export interface Profile {
  name: string;
  /** Confidential clients with key pairs only, and request objects by the JAR rules. */
  fapi: boolean;
  /** For what clients sign, and for what is signed for them. */
  signingAlgs: readonly string[];
}

const FAPI_ALGS = ['PS256', 'ES256'];

export const PROFILES = {
  ping: { name: 'ping', fapi: false, signingAlgs: SIGNING_ALGS },
  'fapi1-advanced': { name: 'fapi1-advanced', fapi: true, signingAlgs: FAPI_ALGS },
  fapi2: { name: 'fapi2', fapi: true, signingAlgs: [...FAPI_ALGS, ...EDWARDS_ALGS] },
} as const satisfies Record<string, Profile>;

export type ProfileName = keyof typeof PROFILES;
