import { createPrivateKey, createPublicKey, type JsonWebKey, type KeyObject } from 'node:crypto';
import { isObject, type JsonObject, own } from '../platform/json.js';
import { sha256 } from '../platform/secrets.js';
import { Unreadable } from '../platform/unreadable.js';
import {
  CURVE_OF_ALG,
  ECDH_ALGS,
  EDWARDS_ALGS,
  namesOfAlg,
  RSA_ENCRYPTION_ALGS,
  RSA_SIGNING_ALGS,
  SIGNING_ALGS,
} from './algorithms.js';

export type Use = 'sig' | 'enc';

/** What an asymmetric key is, and what its owner says about it. */
export interface KeyLabels {
  kid?: string;
  use?: string;
  alg?: string;
  /** The SHA-256 thumbprint of the certificate that it came in, if any. */
  certificate?: string;
  /** `RSA`, or the name of the curve. */
  kind: string;
}

export interface Key extends KeyLabels {
  object: KeyObject;
}

const SMALLEST_RSA_BITS = 2048;
const NIST_CURVES = Object.values(CURVE_OF_ALG);

/** Certificates in `x5c` are not checked: Ping's have often expired, and trust comes from where the set is. */
export function importJwk(written: unknown, half: 'public' | 'private'): Key {
  if (!isObject(written)) throw new Unreadable('is not a JSON Web Key');
  const jwk = withoutEmptyMembers(written);
  if (half === 'public' && ('d' in jwk || 'k' in jwk)) {
    throw new Unreadable('is a private or secret key; give the public key alone');
  }
  const create = half === 'public' ? createPublicKey : createPrivateKey;
  const key = importKey(
    () => create({ key: jwk as JsonWebKey, format: 'jwk' }),
    `${half} RSA, EC or OKP key`,
  );
  return { ...readKeyLabels(jwk), ...key };
}

/** Some libraries write every member that a JWK can have, with null or "" for those that this one has not. */
export const withoutEmptyMembers = (jwk: JsonObject): JsonObject =>
  Object.fromEntries(Object.entries(jwk).filter(([, value]) => value !== null && value !== ''));

/** For a key that a client sends with a request. Any of an RSA key's other private members gives `d` away. */
export function importSentJwk(jwk: unknown): Key {
  const leaks =
    isObject(jwk) && ['p', 'q', 'dp', 'dq', 'qi', 'oth'].some((name) => name in withoutEmptyMembers(jwk));
  if (leaks) throw new Unreadable('is a private or secret key; give the public key alone');
  return importJwk(jwk, 'public');
}

export const readKeyLabels = (jwk: JsonObject): KeyLabels => ({
  kind: jwk.kty === 'RSA' ? 'RSA' : (readText(jwk.crv) ?? ''),
  kid: readText(jwk.kid),
  alg: readText(jwk.alg),
  use: readText(jwk.use) ?? inferUse(jwk),
  certificate: hashCertificate(Array.isArray(jwk.x5c) ? jwk.x5c[0] : undefined),
});

export function importPem(pem: string): Key {
  if (pem.includes('PRIVATE KEY')) throw new Unreadable('is a private key; give the public key alone');
  if (pem.split('-----BEGIN').length > 2) throw new Unreadable('holds more than one certificate or key');
  const lines = pem.split(/(-----(?:BEGIN|END) [A-Z ]+-----|\n)/).flatMap((line) => line.trim() || []);
  const key = importKey(() => createPublicKey(lines.join('\n')), 'PEM certificate or public key');
  return { ...key, certificate: hashCertificate(/BEGIN CERTIFICATE-----([^-]*)/.exec(pem)?.[1]) };
}

function importKey(create: () => KeyObject, expected: string): Key {
  let object: KeyObject;
  let kind: string | undefined;
  try {
    object = create();
    kind = object.asymmetricKeyType === 'rsa' ? 'RSA' : object.export({ format: 'jwk' }).crv;
  } catch {
    throw new Unreadable(`is not a valid ${expected}`);
  }
  if (kind === undefined) throw new Unreadable('is not an RSA, EC or OKP key');
  const { modulusLength = Infinity, publicExponent = 65_537n } = object.asymmetricKeyDetails ?? {};
  if (modulusLength < SMALLEST_RSA_BITS) {
    throw new Unreadable(
      `is an RSA key of ${modulusLength} bits; at least ${SMALLEST_RSA_BITS} are required`,
    );
  }
  if (publicExponent < 3n) throw new Unreadable('is an RSA key whose exponent lets anyone sign');
  if (!['RSA', 'Ed25519', 'X25519', ...NIST_CURVES].includes(kind)) {
    throw new Unreadable(`is on the curve ${kind}, which is not supported`);
  }
  return { kind, object };
}

const readText = (value: unknown) => (typeof value === 'string' && value !== '' ? value : undefined);

const hashCertificate = (base64: unknown) =>
  typeof base64 === 'string' ? sha256(Buffer.from(base64, 'base64')) : undefined;

function inferUse({ key_ops: operations, alg }: JsonObject): Use | undefined {
  if (Array.isArray(operations) && operations.length > 0) {
    return operations.includes('verify') || operations.includes('sign') ? 'sig' : 'enc';
  }
  if (typeof alg !== 'string' || alg === '') return undefined;
  return SIGNING_ALGS.includes(alg) ? 'sig' : 'enc';
}

/** A label that names no signing algorithm binds nothing: Ping's own sample has `sig` with `RSA-OAEP-256`. */
export function fitsSigning(key: KeyLabels, alg: string): boolean {
  const boundToAnother =
    key.alg !== undefined && SIGNING_ALGS.includes(key.alg) && !namesOfAlg(alg).includes(key.alg);
  return (key.use ?? 'sig') === 'sig' && !boundToAnother && key.kind === signingKind(alg);
}

function signingKind(alg: string): string | undefined {
  if (RSA_SIGNING_ALGS.includes(alg)) return 'RSA';
  return EDWARDS_ALGS.includes(alg) ? 'Ed25519' : own(CURVE_OF_ALG, alg);
}

/** The keys that can serve a key management algorithm, those labelled for it first. */
export function encryptionKeys<K extends KeyLabels>(keys: readonly K[], alg: string): K[] {
  const kinds = RSA_ENCRYPTION_ALGS.includes(alg)
    ? ['RSA']
    : ECDH_ALGS.includes(alg)
      ? [...NIST_CURVES, 'X25519']
      : [];
  const distance = (key: KeyLabels) =>
    key.alg === alg ? 0 : key.use === undefined ? 3 : key.alg === undefined ? 1 : 2;
  return keys
    .filter((key) => (key.use ?? 'enc') === 'enc' && kinds.includes(key.kind))
    .sort((a, b) => distance(a) - distance(b));
}
