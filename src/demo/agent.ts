import {
  compactDecrypt,
  CompactEncrypt,
  createLocalJWKSet,
  exportJWK,
  generateKeyPair,
  type JSONWebKeySet,
  type JWTPayload,
  jwtVerify,
  SignJWT,
} from 'jose';

// The authorization server's half of remote consent, with Ping's default algorithms. It shares no code with the service.

const AGENT_ID = 'rcs';
const SIGNING = { alg: 'RS256', kid: 'demo-signing' };
const ENCRYPTION = { alg: 'RSA-OAEP-256', kid: 'demo-encryption' };

const signing = await generateKeyPair(SIGNING.alg);
const encryption = await generateKeyPair(ENCRYPTION.alg);

export const JWKS = {
  keys: [
    { ...(await exportJWK(signing.publicKey)), use: 'sig', kid: SIGNING.kid },
    { ...(await exportJWK(encryption.publicKey)), use: 'enc', kid: ENCRYPTION.kid },
  ],
};

const fetchKeys = async (realmUrl: string) =>
  (await (await fetch(`${realmUrl}/jwks`)).json()) as JSONWebKeySet;

/** Signs and encrypts a consent request, and returns where to send the browser. */
export async function askForConsent(realmUrl: string, claims: JWTPayload, pushed = false): Promise<string> {
  const signed = await new SignJWT({ ...claims, aud: AGENT_ID })
    .setProtectedHeader(SIGNING)
    .setIssuedAt()
    .setExpirationTime('180s')
    .sign(signing.privateKey);
  const key = (await fetchKeys(realmUrl)).keys.find(({ use }) => use === 'enc') ?? {};
  const consent_request = await new CompactEncrypt(Buffer.from(signed))
    .setProtectedHeader({ alg: ENCRYPTION.alg, enc: 'A128GCM', cty: 'JWT', kid: key.kid })
    .encrypt(key);

  let query = new URLSearchParams({ consent_request });
  if (pushed) {
    const answer = await fetch(`${realmUrl}/consent/requests`, { method: 'POST', body: query });
    if (answer.status !== 201) throw new Error(`The push was answered with HTTP ${answer.status}`);
    query = new URLSearchParams((await answer.json()) as Record<string, string>);
  }
  return `${realmUrl}/consent?${query.toString()}`;
}

/** Decrypts and verifies a consent response. */
export async function readResponse(
  realmUrl: string,
  response: string,
  audience: string,
): Promise<JWTPayload> {
  const { plaintext } = await compactDecrypt(response, encryption.privateKey);
  const expected = { algorithms: [SIGNING.alg], issuer: AGENT_ID, audience, requiredClaims: ['exp'] };
  const keys = createLocalJWKSet(await fetchKeys(realmUrl));
  return (await jwtVerify(plaintext, keys, expected)).payload;
}
