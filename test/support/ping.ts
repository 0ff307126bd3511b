import {
  compactDecrypt,
  CompactEncrypt,
  CompactSign,
  createLocalJWKSet,
  decodeProtectedHeader,
  jwtVerify,
} from 'jose';
import { createPublicKey, randomUUID } from 'node:crypto';
import { clock } from './clock.js';
import { keyPair, secretKey } from './keys.js';
import { sendJson, serve } from './loopback-server.js';
import { SHARED_SECRET } from './service.js';

const CURVES = { ES256: 'P-256', ES384: 'P-384', ES512: 'P-521' };
const usesSecret = (alg) => /^(A\d+KW|dir)$/.test(alg);

/** An authorization server with Ping's habits: keys without `alg`, and kids in plain base64. */
export async function startPing(onOtherRequest = (_, response) => response.writeHead(404).end()) {
  const signing = { RSA: keyPair('RSA', { use: 'sig', kid: 'wU3ifIIa/OUAReRB+FG6eM1P1QM=' }) };
  for (const curve of Object.values(CURVES))
    signing[curve] = keyPair(curve, { use: 'sig', kid: `sig/${curve}=` });
  const encryption = [
    keyPair('RSA', { use: 'enc', kid: 'enc/rsa+1=' }),
    keyPair('P-256', { use: 'enc', kid: 'enc/ec+1=' }),
  ];

  const origin = await serve((request, response) => {
    if (!request.url.includes('/jwk_uri')) return onOtherRequest(request, response);
    return sendJson(response, ping.jwks);
  });
  const issuer = `${origin}/am/oauth2/realms/root/realms/alpha`;

  const ping = {
    origin,
    issuer,
    signing,
    encryption,
    jwks: { keys: [...Object.values(signing), ...encryption].map(({ jwk }) => jwk) },
    approvalUri: (query = '') =>
      `${issuer}/authorizeWithConsent?client_id=myClient&response_type=code&state=1234zy${query}`,

    /** A realm document that trusts this server. */
    realm: (id, consent = {}, rest = {}) => ({
      id,
      issuer,
      consent: { jwks_uri: `${issuer}/consent_agents/jwk_uri`, ...consent },
      ...rest,
    }),

    claims: (overrides = {}) => ({
      iss: issuer,
      aud: 'rcs',
      iat: clock.seconds(),
      exp: clock.seconds() + 180,
      clientId: 'myClient',
      client_name: 'My Client',
      client_description: 'Keeps your notes',
      consentApprovalRedirectUri: ping.approvalUri(),
      csrf: randomUUID(),
      username: `user-${randomUUID()}`,
      claims: {},
      scopes: { openid: null, read: null, write: null },
      save_consent_enabled: true,
      ...overrides,
    }),

    /** Signs claims, or a payload given as text. */
    sign(
      claims,
      { alg = 'RS256', key = signing[CURVES[alg] ?? 'RSA'], secret = SHARED_SECRET, ...header } = {},
    ) {
      const hmac = alg.startsWith('HS');
      return new CompactSign(Buffer.from(typeof claims === 'string' ? claims : JSON.stringify(claims)))
        .setProtectedHeader({ alg, typ: 'JWT', kid: hmac ? undefined : key.kid, ...header })
        .sign(hmac ? Buffer.from(secret) : key.privateKey);
    },

    encrypt(jwt, jwks, { alg = 'RSA-OAEP-256', enc = 'A128GCM', secret = SHARED_SECRET, ...header } = {}) {
      const jwk = usesSecret(alg) ? undefined : jwks.keys.find(({ use }) => use === 'enc');
      return new CompactEncrypt(Buffer.from(jwt))
        .setProtectedHeader({ alg, enc, cty: 'JWT', kid: jwk?.kid, ...header })
        .encrypt(jwk ? createPublicKey({ key: jwk, format: 'jwk' }) : secretKey(secret, alg, enc));
    },

    /** Decrypts and verifies a consent response. */
    async read(response, jwks, expected = {}) {
      let jwt = response;
      let outer;
      if (response.split('.').length === 5) {
        outer = decodeProtectedHeader(response);
        const key = usesSecret(outer.alg)
          ? secretKey(SHARED_SECRET, outer.alg, outer.enc)
          : encryption.find(({ kid }) => kid === outer.kid).privateKey;
        jwt = Buffer.from((await compactDecrypt(response, key)).plaintext).toString();
      }
      const key = decodeProtectedHeader(jwt).alg.startsWith('HS')
        ? Buffer.from(SHARED_SECRET)
        : createLocalJWKSet(jwks);
      const options = { issuer: 'rcs', audience: issuer, currentDate: clock.now(), ...expected };
      const { payload, protectedHeader } = await jwtVerify(jwt, key, options);
      return { claims: payload, inner: protectedHeader, outer };
    },
  };
  return ping;
}
