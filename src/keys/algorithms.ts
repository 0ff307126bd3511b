export const HMAC_ALGS = ['HS256', 'HS384', 'HS512'];
export const RSA_SIGNING_ALGS = ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'];
export const CURVE_OF_ALG: Record<string, string> = { ES256: 'P-256', ES384: 'P-384', ES512: 'P-521' };
/** One algorithm under two names: RFC 9864 replaced the first with the second. */
export const EDWARDS_ALGS = ['EdDSA', 'Ed25519'];

/** What a Ping agent profile can sign and verify. */
export const PING_SIGNING_ALGS = [...RSA_SIGNING_ALGS, ...Object.keys(CURVE_OF_ALG), ...HMAC_ALGS];
export const SIGNING_ALGS = [...PING_SIGNING_ALGS, ...EDWARDS_ALGS];

export const RSA_ENCRYPTION_ALGS = ['RSA-OAEP', 'RSA-OAEP-256'];
export const ECDH_ALGS = ['ECDH-ES', 'ECDH-ES+A128KW', 'ECDH-ES+A192KW', 'ECDH-ES+A256KW'];
export const KEY_WRAP_BYTES: Record<string, number> = { A128KW: 16, A192KW: 24, A256KW: 32 };
const SECRET_ENCRYPTION_ALGS = [...Object.keys(KEY_WRAP_BYTES), 'dir'];

/** RSA1_5 is left out on purpose: its padding is a decryption oracle (RFC 8725 §3.2). */
export const ENCRYPTION_ALGS = [...RSA_ENCRYPTION_ALGS, ...ECDH_ALGS, ...SECRET_ENCRYPTION_ALGS];

export const CONTENT_KEY_BYTES: Record<string, number> = {
  A128GCM: 16,
  A192GCM: 24,
  A256GCM: 32,
  'A128CBC-HS256': 32,
  'A192CBC-HS384': 48,
  'A256CBC-HS512': 64,
};
export const CONTENT_ENCRYPTIONS = Object.keys(CONTENT_KEY_BYTES);

export const usesSecret = (alg: string): boolean =>
  HMAC_ALGS.includes(alg) || SECRET_ENCRYPTION_ALGS.includes(alg);

export const namesOfAlg = (alg: string): string[] => (EDWARDS_ALGS.includes(alg) ? EDWARDS_ALGS : [alg]);

/** Those of the allowed algorithms that are left, once a document has chosen one or none. */
export const narrowedTo = (allowed: readonly string[], chosen?: string): readonly string[] =>
  chosen === undefined ? allowed : allowed.filter((alg) => namesOfAlg(chosen).includes(alg));
