import fc from 'fast-check';
import { CompactSign, compactVerify } from 'jose';
import { constants, sign } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { generatePair } from '../../../test/support/keys.js';
import { RSA_SIGNING_ALGS } from '../algorithms.js';
import { readSignedJwt } from './compact.js';
import { isSignedBy } from './verify.js';

const rsa = (modulusLength, publicExponent = 65_537) =>
  generatePair('rsa', { modulusLength, publicExponent });
const [usual, other] = [rsa(2048), rsa(2048)];
const KEYS = {
  'a usual key': usual,
  'a key whose signatures fill their last base64 group': rsa(3072),
  'a key with a large exponent': rsa(2048, 65_539),
};

const signed = (alg, { privateKey }, claims = { sub: 'app' }) =>
  new CompactSign(Buffer.from(JSON.stringify(claims))).setProtectedHeader({ alg }).sign(privateKey);
const verdict = async (compact, { publicKey }) => isSignedBy(readSignedJwt(compact), publicKey);

describe.each(Object.entries(KEYS))('with %s', (_, pair) => {
  it.each(RSA_SIGNING_ALGS)('%s verifies with that key alone, and only whole', async (alg) => {
    const jwt = await signed(alg, pair);
    expect(await verdict(jwt, pair)).toBe(true);
    expect(await verdict(jwt, other)).toBe(false);
    for (const altered of [`${jwt}A`, jwt.slice(0, -1), jwt.replace(/[^.]+$/, '')])
      expect(await verdict(altered, pair)).toBe(false);
  });
});

it('takes no padding, hash or salt but those that the header names', async () => {
  const { RSA_PKCS1_PADDING, RSA_PKCS1_PSS_PADDING } = constants;
  const signedWith = async (alg, hash, padding, saltLength) => {
    const input = (await signed(alg, usual)).replace(/\.[^.]+$/, '');
    const signature = sign(hash, Buffer.from(input), { key: usual.privateKey, padding, saltLength });
    return verdict(`${input}.${signature.toString('base64url')}`, usual);
  };
  expect(await signedWith('PS256', 'sha256', RSA_PKCS1_PSS_PADDING, 32)).toBe(true);
  expect(await signedWith('PS256', 'sha256', RSA_PKCS1_PSS_PADDING, 20)).toBe(false);
  expect(await signedWith('PS256', 'sha384', RSA_PKCS1_PSS_PADDING, 32)).toBe(false);
  expect(await signedWith('PS256', 'sha256', RSA_PKCS1_PADDING, 0)).toBe(false);
  expect(await signedWith('RS256', 'sha256', RSA_PKCS1_PADDING, 0)).toBe(true);
  expect(await signedWith('RS256', 'sha1', RSA_PKCS1_PADDING, 0)).toBe(false);
  expect(await signedWith('RS256', 'sha256', RSA_PKCS1_PSS_PADDING, 32)).toBe(false);
});

it('agrees with jose on a JWT with any one character replaced, added or removed', async () => {
  const jwts = await Promise.all(RSA_SIGNING_ALGS.map((alg) => signed(alg, usual)));
  const edits = [fc.constantFrom(...jwts), fc.nat(), fc.nat(1), fc.stringMatching(/^[\w-]?$/)] as const;
  await fc.assert(
    fc.asyncProperty(...edits, async (jwt, place, removed, added) => {
      const at = place % (jwt.length + 1);
      const edited = jwt.slice(0, at) + added + jwt.slice(at + removed);
      const byJose = await compactVerify(edited, usual.publicKey).then(Boolean, () => false);
      expect(await verdict(edited, usual).catch(() => false)).toBe(byJose);
    }),
    { seed: 7518, numRuns: 1000 },
  );
});
