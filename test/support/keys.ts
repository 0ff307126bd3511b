import { createHash, createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';

const AS_PEM = {
  publicKeyEncoding: { type: 'spki', format: 'pem' },
  privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
};

/**
 * Generates a pair as PEM and imports it. On Node 20, exporting a key that generateKeyPairSync has just returned can
 * deadlock the process, when the garbage collector frees the generation job while the key is locked.
 */
export function generatePair(type, options = {}) {
  const privateKey = createPrivateKey(generateKeyPairSync(type, { ...options, ...AS_PEM }).privateKey);
  return { privateKey, publicKey: createPublicKey(privateKey) };
}

/** An RSA pair takes a quarter of a second to make. So files reuse those of earlier files, and no file gets one twice. */
const rsaPairs = [];
let rsaPairsTaken = 0;
export const reuseRsaPairs = () => void (rsaPairsTaken = 0);

function rsaPair(modulusLength) {
  if (modulusLength !== 2048) return generatePair('rsa', { modulusLength });
  return (rsaPairs[rsaPairsTaken++] ??= generatePair('rsa', { modulusLength }));
}

/** A real key pair, with its halves as JWKs. */
export function keyPair(kind = 'RSA', members = {}, modulusLength = 2048) {
  const { publicKey, privateKey } =
    kind === 'RSA'
      ? rsaPair(modulusLength)
      : kind === 'Ed25519'
        ? generatePair('ed25519')
        : generatePair('ec', { namedCurve: kind });
  return {
    publicKey,
    privateKey,
    kid: members.kid,
    jwk: { ...publicKey.export({ format: 'jwk' }), ...members },
    privateJwk: { ...privateKey.export({ format: 'jwk' }), ...members },
  };
}

/** OpenID Connect Core §10.2, worked out from the algorithm's name. */
export function secretKey(secret, alg, enc) {
  const bits = Number((alg === 'dir' ? (/HS(\d+)/.exec(enc) ?? /\d+/.exec(enc)) : /\d+/.exec(alg)).at(-1));
  return createHash(bits <= 256 ? 'sha256' : `sha${bits}`)
    .update(secret)
    .digest()
    .subarray(0, bits / 8);
}

export const base64url = (value) =>
  Buffer.from(typeof value === 'string' ? value : JSON.stringify(value)).toString('base64url');

export const unsigned = (claims) => `${base64url({ alg: 'none' })}.${base64url(claims)}.`;
