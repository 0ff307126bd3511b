import { SHARED_SECRET } from './service.js';

const SIGNING = ['HS', 'RS', 'PS', 'ES'].flatMap((family) => [256, 384, 512].map((bits) => family + bits));
const KEY_MANAGEMENT = [
  'RSA-OAEP',
  'RSA-OAEP-256',
  'A128KW',
  'A192KW',
  'A256KW',
  'dir',
  'ECDH-ES',
  'ECDH-ES+A128KW',
  'ECDH-ES+A192KW',
  'ECDH-ES+A256KW',
];
export const CIPHERS = ['A128GCM', 'A192GCM', 'A256GCM', 'A128CBC-HS256', 'A192CBC-HS384', 'A256CBC-HS512'];

// Every algorithm answers at least once, and `dir`, whose key depends on the cipher, does so with each.
export const PROFILES = [
  ...SIGNING.map((signing, index) => ({ signing, alg: KEY_MANAGEMENT[index % 10], enc: CIPHERS[index % 6] })),
  ...CIPHERS.map((enc) => ({ signing: 'ES256', alg: 'dir', enc })),
].map((profile, index) => ({ ...profile, id: `profile-${index}` }));

export const realmFor = (ping, { id, signing, alg, enc }) =>
  ping.realm(id, {
    shared_secret: SHARED_SECRET,
    request_encryption_alg: alg,
    response: { signing_alg: signing, encryption_alg: alg, encryption_enc: enc },
  });
