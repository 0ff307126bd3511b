import type { Client } from '../clients/client.js';
import { checkBegun, expiredDetail, hasAudience, hasExpired, timeClaim } from '../oauth/jwt-claims.js';
import { Refusal } from '../oauth/refusal.js';
import type { JsonObject } from '../platform/json.js';
import { quote } from '../platform/quote.js';
import type { Realm } from '../realms/realm.js';
import type { RequestObject } from './request-object.js';

/** FAPI 1.0 Advanced §5.2.2, clauses 13 and 17. FAPI 2.0 Message Signing has the same. */
const FAPI_SECONDS = 3600;

/** The rules for every request object, in order. */
export function checkGeneralRules(realm: Realm, client: Client, object: RequestObject, now: number): void {
  checkNotAssertion(client, object.claims);
  checkNotNested(object.claims);
  checkParties(realm, client, object);
  checkTimes(realm, object.claims, now);
}

function checkNotAssertion({ id }: Client, claims: JsonObject): void {
  if (claims.sub === id)
    throw new Refusal('request_object.purpose', 'the JWT has the sub of a client assertion');
}

function checkNotNested(claims: JsonObject): void {
  const nested = ['request', 'request_uri'].find((name) => name in claims);
  if (nested) throw new Refusal('request_object.nested', `the request object has ${nested}`);
}

/** One that is neither signed nor encrypted may leave `iss` and `aud` out, but may not have wrong ones. */
function checkParties({ issuer }: Realm, { id }: Client, { claims, signed, encrypted }: RequestObject): void {
  const due = (name: string) => signed || encrypted || name in claims;
  if (due('iss') && claims.iss !== id)
    throw new Refusal('request_object.issuer', `iss is ${quote(claims.iss)}; expected ${quote(id)}`);
  if (due('aud') && !hasAudience(claims, [issuer])) {
    throw new Refusal('request_object.audience', `aud is ${quote(claims.aud)}; expected ${quote(issuer)}`);
  }
}

function checkTimes(realm: Realm, claims: JsonObject, now: number): void {
  const {
    require_exp,
    require_nbf,
    max_lifetime_seconds = Infinity,
    max_age_seconds = Infinity,
  } = realm.document.request_objects;
  const cap = realm.profile.signsMessages ? FAPI_SECONDS : Infinity;
  const [longestLife, greatestAge] = [Math.min(max_lifetime_seconds, cap), Math.min(max_age_seconds, cap)];
  // A limit needs its claim, or leaving the claim out would escape it.
  const exp = readTime(claims, 'exp', require_exp || longestLife < Infinity);
  const nbf = readTime(claims, 'nbf', require_nbf || greatestAge < Infinity) ?? now;

  const skew = realm.document.clock_skew_seconds;
  if (exp !== undefined && hasExpired(exp, now, skew))
    throw new Refusal('request_object.expired', expiredDetail(exp, now, skew));
  checkBegun(claims, now, realm.skewAheadSeconds, {
    type: 'request_object.claims',
    early: 'request_object.not_yet_valid',
  });
  if (now - nbf > greatestAge) {
    throw new Refusal(
      'request_object.lifetime',
      `nbf is ${Math.round(now - nbf)} s old; the limit is ${greatestAge} s`,
    );
  }
  if (exp !== undefined && exp - nbf > longestLife) {
    throw new Refusal(
      'request_object.lifetime',
      `it lives for ${Math.round(exp - nbf)} s; the limit is ${longestLife} s`,
    );
  }
}

function readTime(claims: JsonObject, name: 'exp' | 'nbf', required: boolean): number | undefined {
  const time = timeClaim(claims, name, 'request_object.claims');
  if (time === undefined && required)
    throw new Refusal(
      'request_object.claims',
      `${name} is absent, and the realm's settings or profile require it`,
    );
  return time;
}
