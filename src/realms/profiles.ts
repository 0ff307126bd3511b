import { EDWARDS_ALGS, SIGNING_ALGS } from '../keys/algorithms.js';
import { AUTH_METHODS, type AuthMethod, KEY_PAIR_METHODS } from '../oauth/auth-methods.js';
import { isLoopbackAddress } from '../oauth/loopback.js';
import { RESPONSE_TYPES } from '../oauth/response-types.js';

export interface Profile {
  name: string;
  /** Which generation of FAPI it is, if any. Both have request objects by the JAR rules, and S256 alone. */
  fapi?: 1 | 2;
  authMethods: readonly AuthMethod[];
  /** For what clients sign, and for what is signed for them. */
  signingAlgs: readonly string[];
  responseTypes: readonly string[];
  /** A request must be a signed object that lives an hour at most, and its response must be signed too. */
  signsMessages: boolean;
}

const FAPI2 = {
  fapi: 2,
  authMethods: KEY_PAIR_METHODS,
  signingAlgs: ['PS256', 'ES256', ...EDWARDS_ALGS],
  responseTypes: ['code'],
} as const;

const BY_NAME = {
  ping: {
    authMethods: AUTH_METHODS,
    signingAlgs: SIGNING_ALGS,
    responseTypes: RESPONSE_TYPES,
    signsMessages: false,
  },
  'fapi1-advanced': {
    fapi: 1,
    authMethods: KEY_PAIR_METHODS,
    signingAlgs: ['PS256', 'ES256'],
    responseTypes: ['code', 'code id_token'],
    signsMessages: true,
  },
  fapi2: { ...FAPI2, signsMessages: false },
  'fapi2-message-signing': { ...FAPI2, signsMessages: true },
} satisfies Record<string, Omit<Profile, 'name'>>;

export type ProfileName = keyof typeof BY_NAME;
export const PROFILE_NAMES = Object.keys(BY_NAME);

export const getProfile = ({ profile }: { profile: ProfileName }): Profile => ({
  name: profile,
  ...BY_NAME[profile],
});

/** FAPI 2.0 §5.3.2.2: a `request_uri` lives less than 600 s. */
export const longestPushSeconds = ({ fapi }: Profile): number => (fapi === 2 ? 599 : Infinity);

/** FAPI 1.0 Baseline §5.2.2 takes https alone. FAPI 2.0 §5.3.2.2 bars http, but to a native app's loopback address. */
export function allowsRedirectTo({ fapi }: Profile, uri: string): boolean {
  if (fapi === 1) return /^https:/i.test(uri);
  return !fapi || !/^(?:http|ftp|ws):/i.test(uri) || isLoopbackAddress(uri);
}
