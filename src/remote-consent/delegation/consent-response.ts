import { DENIAL, type Outcome } from '../../consent-prompt/outcome.js';
import type { OfferedPrompt } from '../../consent-prompt/prompt.js';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import { expiredDetail, hasAudience, hasExpired, timeClaim } from '../../oauth/jwt-claims.js';
import { isErrorUri, Refusal } from '../../oauth/refusal.js';
import { isStringList, type Json, type JsonObject } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { sameSecret } from '../../platform/secrets.js';
import type { Realm } from '../../realms/realm.js';
import { readDetailTerms } from '../../scope-policy/detail-terms.js';
import { ScopePolicy } from '../../scope-policy/scope-policy.js';

/** A prompt that has been handed to another consent service. */
export interface Delegation {
  prompt: OfferedPrompt;
  /** The name that the service had then. */
  agent: string;
  csrf: string;
}

/** The rules of Ping's manual for a consent response whose signature is good, in order. */
export function readConsentResponse(
  scopePolicy: ScopePolicy,
  realm: Realm,
  delegation: Delegation,
  claims: JsonObject,
  now: number,
): Outcome | Refusal {
  const { request, offer } = delegation.prompt;
  checkEnvelope(realm, delegation, claims, now);
  const isError = (claims.error ?? null) !== null;
  checkBinding(delegation, claims, isError && request.authorization_details !== undefined);
  if (claims.error === 'access_denied') return DENIAL;
  if (isError) return readError(claims);

  const { decision, save_consent: save = false } = claims;
  if (typeof decision !== 'boolean') throw wrongType('decision', decision, 'a boolean');
  if (typeof save !== 'boolean') throw wrongType('save_consent', save, 'a boolean');
  if (save && !offer.view.save_consent_enabled)
    throw new Refusal(
      'consent_response.save_consent',
      'save_consent is true, and the request had save_consent_enabled false',
    );
  if (!decision) return DENIAL;
  const requested = request.scopes.map(({ name }) => name);
  return {
    granted: readScopes(requested, claims.scopes),
    details: readGrantedDetails(
      scopePolicy,
      realm,
      request.authorization_details,
      claims.authorization_details,
    ),
    save,
  };
}

const wrongType = (name: string, value: Json | undefined, expected: string) =>
  new Refusal('consent_response.claims', `${name} is ${quote(value)}; expected ${expected}`);

function checkEnvelope(realm: Realm, { agent }: Delegation, claims: JsonObject, now: number): void {
  if (claims.iss !== agent)
    throw new Refusal('consent_response.issuer', `iss is ${quote(claims.iss)}; expected ${quote(agent)}`);
  if (!hasAudience(claims, [realm.issuer]))
    throw new Refusal(
      'consent_response.audience',
      `aud is ${quote(claims.aud)}; expected ${quote(realm.issuer)}`,
    );
  const exp = timeClaim(claims, 'exp', 'consent_response.claims');
  if (exp === undefined) throw wrongType('exp', exp, 'a number of seconds');
  const skew = realm.document.clock_skew_seconds;
  if (hasExpired(exp, now, skew))
    throw new Refusal('consent_response.expired', expiredDetail(exp, now, skew));
}

/** The manual's error about details shows none of these claims, and grants nothing, so it may leave them out. */
function checkBinding(
  { csrf, prompt: { request } }: Delegation,
  claims: JsonObject,
  optional: boolean,
): void {
  if (!optional || 'csrf' in claims) checkCsrf(claims.csrf, [csrf]);
  const expected = {
    clientId: request.client_id,
    username: request.subject,
    consentApprovalRedirectUri: request.approval_uri,
  };
  for (const [name, value] of Object.entries(expected)) {
    const due = name in claims || (name === 'clientId' && !optional);
    if (due && claims[name] !== value)
      throw new Refusal('consent_response.mismatch', `${name} is not that of the request`);
  }
}

export function checkCsrf(given: Json | undefined, accepted: string[]): void {
  if (typeof given === 'string' && accepted.some((value) => sameSecret(given, value))) return;
  throw new Refusal(
    'consent_response.csrf',
    `csrf is ${given === undefined ? 'absent' : 'not that of this authorization'}`,
  );
}

/** The manual's sample writes the list as the text `[write]`, so that is read too. */
function readScopes(requested: string[], scopes: Json | undefined): string[] {
  if (scopes === undefined && requested.length === 0) return [];
  const returned =
    typeof scopes === 'string' ? /^\[(.*)]$/.exec(scopes)?.[1]?.split(/,\s*/).filter(Boolean) : scopes;
  if (!isStringList(returned)) throw wrongType('scopes', scopes, 'a list of strings');
  const added = returned.filter((scope) => !requested.includes(scope));
  if (added.length > 0) throw new Refusal('consent_response.scope', `not requested: ${quote(added)}`);
  return requested.filter((scope) => returned.includes(scope));
}

/** RFC 9396 §7.1 lets a consent service enrich or narrow the details. One that returns none has granted those requested. */
function readGrantedDetails(
  scopePolicy: ScopePolicy,
  realm: Realm,
  requested: AuthorizationDetail[] | undefined,
  returned: Json = null,
): AuthorizationDetail[] | undefined {
  if (returned === null) return requested;
  const refuse = (detail: string) => new Refusal('consent_response.authorization_details', detail);
  let details;
  try {
    details = scopePolicy.checkDetails(realm, returned);
  } catch (error) {
    throw error instanceof Refusal ? refuse(error.detail) : error;
  }
  const added = details.find(({ type }) => !requested?.some((detail) => detail.type === type));
  if (added) throw refuse(`no detail of the type ${quote(added.type)} was requested`);
  const { reference } = readDetailTerms(realm, requested);
  const hasPlace = details.some(({ type }) => realm.detailTypes.get(type)?.grant?.reference_path);
  if (reference !== undefined && hasPlace && readDetailTerms(realm, details).reference !== reference)
    throw refuse('the details do not have the reference that was requested');
  return requested && details;
}

/** RFC 6749 §4.1.2.1. A member that does not conform is left out, and the client is told of any other error as a denial. */
function readError({ error, error_description, error_uri }: JsonObject): Refusal {
  if (error !== 'invalid_authorization_details')
    return new Refusal('consent.denied', `the consent service answered with the error ${quote(error)}`);
  const conforms = typeof error_description === 'string' && /^[ !#-[\]-~]+$/.test(error_description);
  return new Refusal(
    'consent.invalid_details',
    'the consent service refused the authorization details',
    conforms ? error_description : undefined,
    { error_uri: typeof error_uri === 'string' && isErrorUri(error_uri) ? error_uri : undefined },
  );
}
