// The client and the authorization server: their keys, their realm, and the unique JWTs that they send.
import { compactDecrypt, importJWK, jwtVerify, SignJWT } from 'jose';
import { generateKeyPair, randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import { formPost, httpRequest } from './connection.js';
import { encryptTo } from './consent-jose.js';
import { load } from './measure.js';

export const SERVICE_TOKEN = 'a-token-for-the-benchmark-and-nothing-else';
export const ISSUER = 'https://as.example.com';
const REDIRECT_URI = 'https://app.example.com/callback';

async function keyPair(alg, use) {
  const { publicKey, privateKey } = await promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
  return { alg, publicKey, privateKey, jwk: { ...publicKey.export({ format: 'jwk' }), alg, use, kid: alg } };
}
const clientKey = await keyPair('PS256', 'sig');
export const [serverSigning, serverEncryption] = [
  await keyPair('RS256', 'sig'),
  await keyPair('RSA-OAEP-256', 'enc'),
];

export const CLIENT = {
  client_id: 'app',
  redirect_uris: [REDIRECT_URI],
  token_endpoint_auth_method: 'private_key_jwt',
  jwks: { keys: [clientKey.jwk] },
};

export const REALM = {
  id: 'bench',
  issuer: ISSUER,
  supported_scopes: ['read|en|Read your messages', 'write|en|Change your documents'],
  acr_journeys: { password: 'Login', otp: 'Otp' },
  consent: { jwks: { keys: [serverSigning.jwk, serverEncryption.jwk] } },
  clients: [{ ...CLIENT, scopes: ['openid', 'read', 'write'] }],
};

export const many = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

export const apiRequest = (method, path, body = undefined) =>
  httpRequest(
    method,
    `/v1/realms/bench${path}`,
    { authorization: `Bearer ${SERVICE_TOKEN}`, ...(body && { 'content-type': 'application/json' }) },
    JSON.stringify(body),
  );

const sign = (claims, { alg, privateKey }, life) =>
  new SignJWT(claims)
    .setProtectedHeader({ alg, kid: alg })
    .setIssuedAt()
    .setExpirationTime(life)
    .sign(privateKey);

export async function assertion() {
  const client_assertion = await sign(
    { iss: 'app', sub: 'app', aud: ISSUER, jti: randomUUID() },
    clientKey,
    '5m',
  );
  return {
    client_id: 'app',
    client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
    client_assertion,
  };
}

export const VERIFIER = 'dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk';

/** Its challenge is that of `VERIFIER`, from RFC 7636 appendix B. */
export function authorizationRequest() {
  return {
    client_id: 'app',
    response_type: 'code',
    redirect_uri: REDIRECT_URI,
    scope: 'openid read',
    state: randomUUID(),
    nonce: randomUUID(),
    code_challenge: 'E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM',
    code_challenge_method: 'S256',
  };
}

export async function parForm() {
  return {
    ...(await assertion()),
    request: await sign({ iss: 'app', aud: ISSUER, ...authorizationRequest() }, clientKey, '5m'),
  };
}

const proofKey = await promisify(generateKeyPair)('ec', { namedCurve: 'P-256' });
const proofHeader = { alg: 'ES256', typ: 'dpop+jwt', jwk: proofKey.publicKey.export({ format: 'jwk' }) };

export const dpopProof = (htu) =>
  new SignJWT({ jti: randomUUID(), htm: 'POST', htu })
    .setProtectedHeader(proofHeader)
    .setIssuedAt()
    .sign(proofKey.privateKey);

export const push = (connection, request) =>
  connection.send(request, 201, /"request_uri":"urn:ietf:params:oauth:request_uri:/);

export function signedConsentRequest(username = randomUUID(), clientId = 'app') {
  const consentApprovalRedirectUri = `${ISSUER}/authorizeWithConsent?client_id=${clientId}&response_type=code&redirect_uri=${REDIRECT_URI}&state=${randomUUID()}`;
  const asked = { scopes: { openid: null, read: null, write: null }, claims: {}, save_consent_enabled: true };
  return sign(
    {
      iss: ISSUER,
      aud: 'rcs',
      clientId,
      client_name: 'The App',
      csrf: randomUUID(),
      username,
      consentApprovalRedirectUri,
      ...asked,
    },
    serverSigning,
    '180s',
  );
}

/** Opens a consent page, ticks these scopes and "Remember", and allows. Gives the consent response. */
export async function allowOnPage(connection, opening, scopes) {
  const { head, match } = await connection.send(
    opening,
    200,
    /name="request_id" value="([^"]+)">\s*<input type="hidden" name="form_token" value="([^"]+)"/,
  );
  const fields = `request_id=${match[1]}&form_token=${match[2]}&scope=${scopes.join('&scope=')}&save_consent=on&decision=allow`;
  const submit = formPost('/realms/bench/consent', fields, { cookie: /set-cookie: ([^;]+)/i.exec(head)[1] });
  return (await connection.send(submit, 200, /name="consent_response" value="([^"]+)"/)).match[1];
}

/** Consent flows against one service, with Ping's default algorithms. Each is a first visit, and saves its consent. */
export async function consentFlows(server) {
  const { keys } = await (await fetch(`${server.url}/realms/bench/jwks`)).json();
  const [signing, encryption] = ['sig', 'enc'].map((use) => keys.find((key) => key.use === use));
  const [verifying, encrypting] = await Promise.all([importJWK(signing), importJWK(encryption)]);
  const flows = {
    async prepare(username = randomUUID(), clientId = undefined) {
      const jwt = await encryptTo(encrypting, await signedConsentRequest(username, clientId), encryption.kid);
      return {
        username,
        request: httpRequest('GET', `/realms/bench/consent?consent_request=${jwt}`, {
          'accept-language': 'en-GB,en;q=0.9',
        }),
      };
    },

    async run(connection, flow) {
      flow.response = await allowOnPage(connection, flow.request, ['read', 'write']);
    },

    async check({ username, response }) {
      const { plaintext } = await compactDecrypt(response, serverEncryption.privateKey);
      const { payload } = await jwtVerify(plaintext, verifying, { issuer: 'rcs', audience: ISSUER });
      if (payload.username !== username || !payload.decision || payload.scopes.length !== 3)
        throw new Error('A consent response is wrong');
    },

    /** The responses are decrypted and checked after the clock has stopped. */
    async measure(lab, prepared) {
      const measured = await load(lab, server, prepared, flows.run);
      await Promise.all(prepared.map(flows.check));
      return measured;
    },
  };
  return flows;
}
