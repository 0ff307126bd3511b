import { pickSessionProperties, type PromptRequest } from '../../consent-prompt/prompt-request.js';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { Refusal } from '../../oauth/refusal.js';
import { IDENTIFIER, isIdentifier } from '../../platform/identifier.js';
import { hasInexactNumber, isObject, type Json, type JsonObject } from '../../platform/json.js';
import { LIMITS } from '../../platform/limits.js';
import { claimsOverLimit } from '../../presentation/wording/limits.js';
import { isBlank } from '../../presentation/wording/text.js';
import type { Realm } from '../../realms/realm.js';
import type { ScopePolicy } from '../../scope-policy/scope-policy.js';

/** A verified consent request, as it is stored in its prompt. */
export interface ConsentRequest extends PromptRequest {
  csrf: string;
  encrypted: boolean;
}

/** Reads what is asked, of whom and for whom. A null stands for an absent claim. */
export function readContent(
  scopePolicy: ScopePolicy,
  realm: Realm,
  claims: JsonObject,
): Omit<ConsentRequest, 'revision' | 'exp' | 'encrypted' | 'ui_locales'> {
  const optional = <T extends Json>(name: string, expected: string, is: (value: Json) => value is T) =>
    (claims[name] ?? null) === null ? undefined : required(name, expected, is);
  const required = <T extends Json>(name: string, expected: string, is: (value: Json) => value is T): T => {
    const value = claims[name] ?? null;
    if (!is(value)) throw wrongClaim(`${name} ${value === null ? 'is absent, and ' : ''}must be ${expected}`);
    return value;
  };
  const subject = required('username', IDENTIFIER, isIdentifier);
  const client_id = required('clientId', IDENTIFIER, isIdentifier);
  return {
    subject,
    client_id,
    client_name: checkLength(
      'client_name',
      optional('client_name', 'a string', isString),
      LIMITS.identifierBytes,
    ),
    client_description: checkLength(
      'client_description',
      optional('client_description', 'a string', isString),
      OAUTH_LIMITS.descriptionBytes,
    ),
    csrf: required('csrf', 'a string that is not empty', isFilled),
    approval_uri: required('consentApprovalRedirectUri', 'a URL', isFilled),
    scopes: readScopes(optional('scopes', 'an object whose keys are the scopes', isObject)),
    claims: checkClaims(optional('claims', 'an object', isObject)),
    may_remember: optional('save_consent_enabled', 'a boolean', isBoolean) ?? false,
    session_properties: pickSessionProperties(realm, claims.resourceOwnerSessionProperties),
    ...readDetails(scopePolicy, realm, claims.authorization_details),
  };
}

const isString = (value: Json) => typeof value === 'string';
const isFilled = (value: Json): value is string => isString(value) && value !== '';
const isBoolean = (value: Json) => typeof value === 'boolean';

const wrongClaim = (detail: string) => new Refusal('consent_request.claims', detail);
export const overLimit = (detail: string) =>
  new Refusal('consent_request.limit', detail, `The request has ${detail}`);

export function checkLength(name: string, text: string | undefined, limit: number): string | undefined {
  if (Buffer.byteLength(text ?? '') > limit)
    throw overLimit(`a ${name} that is over the limit of ${limit} bytes`);
  return text;
}

/** Ping fills the values with null, a description, or the name again. */
function readScopes(scopes: JsonObject = {}): ConsentRequest['scopes'] {
  const entries = Object.entries(scopes);
  if (entries.length > OAUTH_LIMITS.scopes)
    throw overLimit(`${entries.length} scopes; the limit is ${OAUTH_LIMITS.scopes}`);
  return entries.map(([name, text]) => {
    if (!isIdentifier(name)) throw wrongClaim(`each key of scopes must be ${IDENTIFIER}`);
    if (!isString(text) || isBlank(text) || text === name) return { name };
    return { name, description: checkLength('scope description', text, OAUTH_LIMITS.descriptionBytes) };
  });
}

function checkClaims(claims: JsonObject = {}): JsonObject {
  if (hasInexactNumber(claims)) throw wrongClaim('claims has a number too long to be read exactly');
  const excess = claimsOverLimit(claims);
  if (excess) throw overLimit(excess);
  return claims;
}

function readDetails(
  scopePolicy: ScopePolicy,
  realm: Realm,
  details: Json = null,
): Pick<ConsentRequest, 'authorization_details' | 'invalid_details'> {
  try {
    return details === null ? {} : { authorization_details: scopePolicy.checkDetails(realm, details) };
  } catch (error) {
    if (error instanceof Refusal) return { invalid_details: error.toDocument() };
    throw error;
  }
}
