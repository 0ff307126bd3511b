import type { Client } from '../clients/client.js';
import { HMAC_ALGS, narrowedTo } from '../keys/algorithms.js';
import type { SignedJwt } from '../keys/jose/compact.js';
import { checkBegun, expiredDetail, hasAudience, hasExpired, timeClaim } from '../oauth/jwt-claims.js';
import { Refusal } from '../oauth/refusal.js';
import type { JsonObject } from '../platform/json.js';
import { quote } from '../platform/quote.js';
import type { Realm } from '../realms/realm.js';

const LONGEST_LIFE_SECONDS = 1800;

/** What makes an assertion single-use: its `jti`, and the time until which it could be presented. */
export interface AssertionId {
  jti: string;
  until: Date;
}

export function assertionAlgs({ profile }: Realm, { document }: Client): readonly string[] {
  const ofMethod =
    document.token_endpoint_auth_method === 'client_secret_jwt' ? HMAC_ALGS : profile.signingAlgs;
  return narrowedTo(ofMethod, document.token_endpoint_auth_signing_alg);
}

export function checkAlgorithm(realm: Realm, client: Client, { header: { alg } }: SignedJwt): void {
  const allowed = assertionAlgs(realm, client);
  if (!allowed.includes(alg))
    throw new Refusal(
      'client_assertion.algorithm',
      `alg is ${quote(alg)}; ${allowed.length > 0 ? `expected one of ${allowed.join(', ')}` : "the client's token_endpoint_auth_signing_alg does not fit its method or the profile"}`,
    );
}

/** The rules of RFC 7523 §3 and of Ping's JWT profile, in order, for an assertion whose signature is good. */
export function checkAssertion(
  realm: Realm,
  client: Client,
  { claims }: SignedJwt,
  now: number,
  endpoints: string[],
): AssertionId | undefined {
  checkNotRequestObject(claims);
  checkIssuer(client, claims);
  checkAudience(realm, claims, endpoints);
  const exp = checkExpiry(realm, claims, now);
  checkBegun(claims, now, realm.skewAheadSeconds, {
    type: 'client_assertion.claims',
    early: 'client_assertion.not_yet_valid',
  });
  const jti = readJti(realm, claims);
  return jti === undefined
    ? undefined
    : { jti, until: new Date((exp + realm.document.clock_skew_seconds) * 1000) };
}

/** A request object has the same signer and audience, and passes through the browser (RFC 9101 §10.8). */
function checkNotRequestObject(claims: JsonObject): void {
  if ('response_type' in claims || 'redirect_uri' in claims)
    throw new Refusal('client_assertion.purpose', 'the JWT has the claims of a request object');
}

function checkIssuer({ id, document }: Client, { iss }: JsonObject): void {
  if (iss === id || (typeof iss === 'string' && document.assertion_issuers.includes(iss))) return;
  throw new Refusal(
    'client_assertion.issuer',
    `iss is ${quote(iss)}; expected one of ${quote([id, ...document.assertion_issuers])}`,
  );
}

function checkAudience(
  { issuer, tokenEndpoint, profile, document }: Realm,
  claims: JsonObject,
  endpoints: string[],
): void {
  const refuse = (expected: string) =>
    new Refusal('client_assertion.audience', `aud is ${quote(claims.aud)}; expected ${expected}`);
  if (profile.fapi === 2) {
    if (claims.aud !== issuer) throw refuse(`the string ${quote(issuer)} (${profile.name})`);
    return;
  }
  const accepted = [issuer, tokenEndpoint, ...endpoints, ...document.additional_audiences];
  if (!hasAudience(claims, accepted)) throw refuse(`one of ${accepted.map(quote).join(', ')}`);
}

function checkExpiry({ document }: Realm, claims: JsonObject, now: number): number {
  const skew = document.clock_skew_seconds;
  const exp = timeClaim(claims, 'exp', 'client_assertion.claims');
  if (exp === undefined)
    throw new Refusal('client_assertion.claims', 'exp is absent; expected a number of seconds');
  if (hasExpired(exp, now, skew))
    throw new Refusal('client_assertion.expired', expiredDetail(exp, now, skew));
  if (Math.floor(exp - now) > LONGEST_LIFE_SECONDS) {
    throw new Refusal(
      'client_assertion.lifetime',
      `exp is ${Math.floor(exp - now)} s ahead; the limit is ${LONGEST_LIFE_SECONDS} s`,
    );
  }
  return exp;
}

function readJti({ profile }: Realm, { jti }: JsonObject): string | undefined {
  if (jti === undefined && profile.fapi)
    throw new Refusal('client_assertion.jti', `jti is absent, and the profile is ${profile.name}`);
  if (jti === undefined || (typeof jti === 'string' && jti !== '')) return jti;
  throw new Refusal('client_assertion.claims', `jti is ${quote(jti)}; expected a string that is not empty`);
}
