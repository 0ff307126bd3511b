import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import type { RefusalDocument } from '../../oauth/evaluation.dto.js';
import { namesSubject } from '../../oauth/named-subject.js';
import { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import { requestedClaims } from '../../oauth/requested-claims.js';
import { IDENTIFIER, isIdentifier } from '../../platform/identifier.js';
import { hasInexactNumber, isObject, type Json, type JsonObject } from '../../platform/json.js';
import { LIMITS } from '../../platform/limits.js';
import { claimsOverLimit } from '../../presentation/wording/limits.js';
import { isBlank } from '../../presentation/wording/text.js';
import type { ConsentDocument } from '../../realms/documents/consent.document.js';
import type { Realm } from '../../realms/realm.js';
import type { Origin } from '../../realms/storage/incarnations.js';
import type { Question } from '../../saved-consent/decisions.js';
import type { ScopePolicy } from '../../scope-policy/scope-policy.js';
import type { Lookup } from '../lookup/lookup-answer.js';
import { ApprovalParameters } from './approval-uri.js';

/** A verified consent request, as it is stored. */
export interface ConsentRequest {
  /** A hash of the signed content. There is no `jti`, and ciphertexts and signatures can be varied. */
  id: string;
  encrypted: boolean;
  /** From one of our own authorizations, which records the decision itself once it has checked the session. */
  ours?: true;
  /** By the server's clock, if it said. */
  iat?: number;
  exp: number;
  subject: string;
  client_id: string;
  client_name?: string;
  client_description?: string;
  csrf: string;
  approval_uri: string;
  scopes: { name: string; description?: string }[];
  claims: JsonObject;
  save_consent_enabled: boolean;
  authorization_details?: AuthorizationDetail[];
  /** Those that the realm's `consent.session_properties` names. */
  session_properties?: JsonObject;
  resource?: string[];
  /** The host of the client's redirect URI, if that is certain. */
  return_host?: string;
  /** The bank's answer, once it has been asked. */
  lookup?: Lookup;
  /** Invalid details do not refuse the request: they are answered, with a signed error. */
  invalid_details?: RefusalDocument;
  /** Of the documents that it was read by. */
  revision?: number;
  /** What "remember" stood for when the page was opened. */
  remembering?: { by: ConsentDocument['saved_by']; seconds?: number };
}

export type RequestContent = Omit<ConsentRequest, 'id' | 'encrypted' | 'exp'>;

/** Consent to one transaction is never remembered: that would keep its scopes without the details that gave them their meaning. */
export const mayRemember = (
  request: Pick<ConsentRequest, 'save_consent_enabled' | 'authorization_details' | 'approval_uri' | 'lookup'>,
): boolean =>
  request.save_consent_enabled &&
  !request.authorization_details?.length &&
  !request.lookup &&
  !new ApprovalParameters(request.approval_uri).hasDetails;

/** Whether the client's request named a person, who need not be the one that signed in. */
export const namesPerson = ({ claims, approval_uri }: ConsentRequest, subject: string): boolean =>
  [Parameters.of({ claims }), new ApprovalParameters(approval_uri).hints].some((params) =>
    namesSubject(params, subject),
  );

export const questionOf = ({ subject, client_id, scopes, claims }: ConsentRequest): Question => ({
  subject,
  client_id,
  requested: { scopes: scopes.map(({ name }) => name), claims: requestedClaims(claims) },
});

export const originOf = (realm_id: string, { client_id, revision, iat }: ConsentRequest): Origin => ({
  realm_id,
  client_id,
  revision,
  iat,
});

/** Reads what is asked, of whom and for whom. A null stands for an absent claim. */
export function readContent(scopePolicy: ScopePolicy, realm: Realm, claims: JsonObject): RequestContent {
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
    revision: realm.revisionFor(client_id),
    client_name: checkLength(
      'client_name',
      optional('client_name', 'a string', isString),
      LIMITS.identifierBytes,
    ),
    client_description: checkLength(
      'client_description',
      optional('client_description', 'a string', isString),
      LIMITS.descriptionBytes,
    ),
    csrf: required('csrf', 'a string that is not empty', isFilled),
    approval_uri: required('consentApprovalRedirectUri', 'a URL', isFilled),
    scopes: readScopes(optional('scopes', 'an object whose keys are the scopes', isObject)),
    claims: checkClaims(optional('claims', 'an object', isObject)),
    save_consent_enabled: optional('save_consent_enabled', 'a boolean', isBoolean) ?? false,
    session_properties: readSessionProperties(realm, claims.resourceOwnerSessionProperties),
    ...readDetails(scopePolicy, realm, claims.authorization_details),
  };
}

const isString = (value: Json) => typeof value === 'string';
const isFilled = (value: Json): value is string => isString(value) && value !== '';
const isBoolean = (value: Json) => typeof value === 'boolean';

const wrongClaim = (detail: string) => new Refusal('consent_request.claims', detail);
export const overLimit = (detail: string) =>
  new Refusal('consent_request.limit', detail, `The request has ${detail}`);

function checkLength(name: string, text: string | undefined, limit: number): string | undefined {
  if (Buffer.byteLength(text ?? '') > limit)
    throw overLimit(`a ${name} that is over the limit of ${limit} bytes`);
  return text;
}

/** Ping fills the values with null, a description, or the name again. */
function readScopes(scopes: JsonObject = {}): ConsentRequest['scopes'] {
  const entries = Object.entries(scopes);
  if (entries.length > LIMITS.scopes)
    throw overLimit(`${entries.length} scopes; the limit is ${LIMITS.scopes}`);
  return entries.map(([name, text]) => {
    if (!isIdentifier(name)) throw wrongClaim(`each key of scopes must be ${IDENTIFIER}`);
    return isString(text) && !isBlank(text) && text !== name ? { name, description: text } : { name };
  });
}

/** The others are not kept: a session may hold anything. */
function readSessionProperties({ consent }: Realm, sent: Json | undefined): JsonObject | undefined {
  if (consent.session_properties.length === 0) return undefined;
  const all = isObject(sent) ? Object.entries(sent) : [];
  return Object.fromEntries(all.filter(([name]) => consent.session_properties.includes(name)));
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
