// The four JOSE operations of a consent flow, by the libraries that the service uses, with nothing around them.
import { compactDecrypt, CompactEncrypt, CompactSign } from 'jose';
import { verify } from 'node:crypto';

export const encryptTo = (key, jwt, kid) =>
  new CompactEncrypt(Buffer.from(jwt))
    .setProtectedHeader({ alg: 'RSA-OAEP-256', enc: 'A128GCM', cty: 'JWT', kid })
    .encrypt(key);

/** One pair for each use plays both parties: the cost is the same. */
export const consentJose = (signing, encryption) => ({
  async decryptAndVerify(request) {
    const { plaintext } = await compactDecrypt(request, encryption.privateKey);
    const [header, payload, signature] = Buffer.from(plaintext).toString().split('.');
    if (
      !verify(
        'sha256',
        Buffer.from(`${header}.${payload}`),
        signing.publicKey,
        Buffer.from(signature, 'base64url'),
      )
    )
      throw new Error('The signature is wrong');
    return Buffer.from(payload, 'base64url');
  },

  signAndEncrypt: async (payload) =>
    encryptTo(
      encryption.publicKey,
      await new CompactSign(payload).setProtectedHeader({ alg: 'RS256' }).sign(signing.privateKey),
    ),
});
