import { usesSecret } from '../../keys/algorithms.js';
import { readSignedJwt, type SignedJwt } from '../../keys/jose/compact.js';
import { JoseFault, refusing } from '../../keys/jose/jose-fault.js';
import { isSignedBy } from '../../keys/jose/verify.js';
import { fitsSigning } from '../../keys/key.js';
import { checkBegun, expiredDetail, hasExpired, timeClaim } from '../../oauth/jwt-claims.js';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { normalUri } from '../../oauth/normal-uri.js';
import { Refusal } from '../../oauth/refusal.js';
import { parseHttpUrl } from '../../platform/http-url.js';
import type { Json, JsonObject } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { sha256 } from '../../platform/secrets.js';
import { Realm } from '../../realms/realm.js';
import { keyIn } from './proof-key.js';

/** How old a proof may be, beyond the clocks' skew. A client makes one for each request. */
const LIFE_SECONDS = 60;

/** The request that a proof came with. */
export interface ProofTarget {
  method: string;
  /** The URLs by which it may have been called. */
  urls: string[];
  accessToken?: string;
}

/** A proof that is good, but for its nonce and its being used once. */
export interface Proof {
  jkt: string;
  jti: string;
  nonce?: Json;
  /** The last time at which it could be presented. */
  until: Date;
}

export const proofAlgsOf = ({ profile }: Realm): string[] =>
  profile.signingAlgs.filter((alg) => !usesSecret(alg));

/** RFC 9449 §4.3, in order. */
export async function verifyProof(
  realm: Realm,
  compact: string,
  target: ProofTarget,
  now: number,
): Promise<Proof> {
  const jwt = await refusing(
    () => 'dpop.malformed',
    () => parse(compact),
  );
  const jkt = await checkSignature(realm, jwt);
  const { claims } = jwt;
  const jti = textClaim(claims, 'jti');
  checkTarget(claims, target);
  const until = checkTime(realm, claims, now);
  if (target.accessToken !== undefined && claims.ath !== sha256(target.accessToken))
    throw new Refusal(
      'dpop.access_token',
      `ath is ${claims.ath === undefined ? 'absent' : 'not the hash of the access token'}`,
    );
  return { jkt, jti, nonce: claims.nonce, until };
}

function parse(compact: string): SignedJwt {
  if (compact.length > OAUTH_LIMITS.dpopProofBytes)
    throw new JoseFault('too_large', `the proof is over the limit of ${OAUTH_LIMITS.dpopProofBytes} bytes`);
  // Several headers of one name arrive joined by commas.
  if (compact.includes(',')) throw new JoseFault('malformed', 'there is more than one proof');
  const jwt = readSignedJwt(compact);
  if (!/^(application\/)?dpop\+jwt$/i.test(jwt.header.typ ?? ''))
    throw new JoseFault('malformed', `typ is ${quote(jwt.header.typ)}; expected "dpop+jwt"`);
  return jwt;
}

/** Returns the key's thumbprint. This is the one JWT whose key is taken from its own header. */
async function checkSignature(realm: Realm, jwt: SignedJwt): Promise<string> {
  const { alg } = jwt.header;
  const allowed = proofAlgsOf(realm);
  if (!allowed.includes(alg))
    throw new Refusal('dpop.algorithm', `alg is ${quote(alg)}; expected one of ${allowed.join(', ')}`);
  const { key, jkt } = await keyIn(jwt);
  if (!fitsSigning(key, alg)) throw new Refusal('dpop.key', `jwk is not a key for ${alg}`);
  if (!(await isSignedBy(jwt, key.object)))
    throw new Refusal('dpop.signature', 'the signature does not verify with jwk');
  return jkt;
}

function textClaim(claims: JsonObject, name: string): string {
  const value = claims[name];
  if (typeof value === 'string' && value !== '') return value;
  throw new Refusal('dpop.claims', `${name} is ${quote(value)}; expected a string that is not empty`);
}

function checkTarget(claims: JsonObject, { method, urls }: ProofTarget): void {
  const [htm, htu] = [textClaim(claims, 'htm'), textClaim(claims, 'htu')];
  if (htm !== method) throw new Refusal('dpop.target', `htm is ${quote(htm)}; expected ${quote(method)}`);
  const [named, ...called] = [htu, ...urls].map(comparable);
  // The query is not quoted: it may hold anything.
  if (named === undefined || !called.includes(named))
    throw new Refusal(
      'dpop.target',
      `htu is ${named === undefined ? 'not an http or https URL' : quote(named)}; expected ${called.map(quote).join(' or ')}`,
    );
}

/** Without query or fragment. A host must be in ASCII, since converting a long international one is slow. */
function comparable(written: string): string | undefined {
  const url = /^https?:\/\/[!-.0-~]+(?:\/|$)/i.test(written.replace(/[?#].*/s, ''))
    ? parseHttpUrl(written)
    : undefined;
  return url && normalUri(url.origin + url.pathname);
}

function checkTime(realm: Realm, claims: JsonObject, now: number): Date {
  const skew = realm.document.clock_skew_seconds;
  const [iat, exp = Infinity] = [
    timeClaim(claims, 'iat', 'dpop.claims'),
    timeClaim(claims, 'exp', 'dpop.claims'),
  ];
  if (iat === undefined) throw new Refusal('dpop.claims', 'iat is absent; expected a number of seconds');
  checkBegun(claims, now, realm.skewAheadSeconds, { type: 'dpop.claims', early: 'dpop.time' });
  if (hasExpired(exp, now, skew)) throw new Refusal('dpop.time', expiredDetail(exp, now, skew));
  if (hasExpired(iat + LIFE_SECONDS, now, skew))
    throw new Refusal(
      'dpop.time',
      `iat is ${Math.round(now - iat)} s old; the limit is ${LIFE_SECONDS + skew} s`,
    );
  return new Date((iat + LIFE_SECONDS + skew) * 1000);
}
