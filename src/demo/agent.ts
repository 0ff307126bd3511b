import {
  compactDecrypt,
  CompactEncrypt,
  createLocalJWKSet,
  exportJWK,
  generateKeyPair,
  type GenerateKeyPairResult,
  type JSONWebKeySet,
  type JWTPayload,
  jwtVerify,
  SignJWT,
} from 'jose';

const AGENT_ID = 'rcs';
const SIGNING = { alg: 'RS256', kid: 'demo-signing' };
const ENCRYPTION = { alg: 'RSA-OAEP-256', kid: 'demo-encryption' };

/** The authorization server's half of remote consent, with Ping's default algorithms. It shares no code with the service. */
export class Agent {
  private constructor(
    private readonly realmUrl: string,
    private readonly signing: GenerateKeyPairResult,
    private readonly encryption: GenerateKeyPairResult,
  ) {}

  static async create(realmUrl: string): Promise<Agent> {
    return new Agent(realmUrl, await generateKeyPair(SIGNING.alg), await generateKeyPair(ENCRYPTION.alg));
  }

  async jwks(): Promise<JSONWebKeySet> {
    return {
      keys: [
        { ...(await exportJWK(this.signing.publicKey)), use: 'sig', kid: SIGNING.kid },
        { ...(await exportJWK(this.encryption.publicKey)), use: 'enc', kid: ENCRYPTION.kid },
      ],
    };
  }

  /** Signs and encrypts a consent request, and returns where to send the browser. */
  async ask(claims: JWTPayload, pushed = false): Promise<string> {
    const signed = await new SignJWT({ ...claims, aud: AGENT_ID })
      .setProtectedHeader(SIGNING)
      .setIssuedAt()
      .setExpirationTime('180s')
      .sign(this.signing.privateKey);
    const key = (await this.serviceKeys()).keys.find(({ use }) => use === 'enc') ?? {};
    const consent_request = await new CompactEncrypt(Buffer.from(signed))
      .setProtectedHeader({ alg: ENCRYPTION.alg, enc: 'A128GCM', cty: 'JWT', kid: key.kid })
      .encrypt(key);

    let query = new URLSearchParams({ consent_request });
    if (pushed) {
      const answer = await fetch(`${this.realmUrl}/consent/requests`, { method: 'POST', body: query });
      if (answer.status !== 201) throw new Error(`The push was answered with HTTP ${answer.status}`);
      query = new URLSearchParams((await answer.json()) as Record<string, string>);
    }
    return `${this.realmUrl}/consent?${query.toString()}`;
  }

  /** Decrypts and verifies a consent response. */
  async read(response: string, issuer: string): Promise<JWTPayload> {
    const { plaintext } = await compactDecrypt(response, this.encryption.privateKey);
    const expected = {
      algorithms: [SIGNING.alg],
      issuer: AGENT_ID,
      audience: issuer,
      requiredClaims: ['exp'],
    };
    return (await jwtVerify(plaintext, createLocalJWKSet(await this.serviceKeys()), expected)).payload;
  }

  private async serviceKeys(): Promise<JSONWebKeySet> {
    return (await (await fetch(`${this.realmUrl}/jwks`)).json()) as JSONWebKeySet;
  }
}
