import { Client } from '../clients/client.js';
import { OAUTH_LIMITS } from '../oauth/limits.js';
import { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { OFFLINE_ACCESS, OPENID } from '../oauth/special-scopes.js';
import { words } from '../oauth/words.js';
import { isIdentifier } from '../platform/identifier.js';
import { LIMITS } from '../platform/limits.js';
import { quote } from '../platform/quote.js';
import { Realm } from '../realms/realm.js';

export const unknownScopes = (names: string[]): string => `Unknown/invalid scope(s): [${names.join(', ')}]`;

/** The scopes that a new request is for. Defaults apply only when it names none. */
export function resolveScopes(
  realm: Realm,
  client: Client,
  params: Parameters,
  hasDetails: () => boolean,
): string[] {
  const requested = params.words('scope');
  if (requested.length > OAUTH_LIMITS.scopes) {
    throw new Refusal(
      'scope.limit',
      `${requested.length} scopes are requested; the limit is ${OAUTH_LIMITS.scopes}`,
    );
  }
  const unknown = requested.filter((scope) => !client.scopes.has(scope));
  if (unknown.length > 0 && !dropsUnknown(realm, client)) throw refusalOfUnknown(client, unknown);

  const asked = scopesAskedIn(realm, client, params);
  // A document from before there was a limit may list one.
  if (!asked.every(isIdentifier)) {
    const excess = `A scope is over the limit of ${LIMITS.identifierBytes} bytes`;
    throw new Refusal('scope.limit', excess.toLowerCase(), excess);
  }
  const scopes = usableIn(params, asked);
  // RFC 9396 §3.1: authorization details may stand without any scope.
  if (scopes.length > 0 || hasDetails()) return scopes;
  // Many libraries send `openid` with every request, so a client that asks for nothing else gets a token with no scope.
  if (asked.includes(OPENID)) return [];
  if (unknown.length > 0) throw refusalOfUnknown(client, unknown);
  throw new Refusal(
    'scope.none',
    asked.length > 0
      ? `${OFFLINE_ACCESS} is the only scope, and means nothing without a code`
      : `scope is absent, and neither ${quote(client.id)} nor the realm has default_scopes`,
  );
}

/** The scopes that a request stands for, whether or not it will be allowed. */
export function scopesAskedIn(realm: Realm, client: Client, params: Parameters): string[] {
  const requested = params.words('scope');
  return requested.length > 0 ? withoutDropped(realm, client, requested) : defaultScopesOf(realm, client);
}

export const withoutDropped = (realm: Realm, client: Client, requested: string[]): string[] =>
  dropsUnknown(realm, client) ? requested.filter((scope) => client.scopes.has(scope)) : requested;

export const defaultScopesOf = (realm: Realm, client: Client): string[] =>
  client.defaultScopes.length > 0 ? client.defaultScopes : realm.defaultScopes;

export const isWithoutPerson = (params: Parameters): boolean =>
  params.textIfAny('grant_type') === 'client_credentials' &&
  words(params.textIfAny('response_type')).length === 0;

/** `openid` needs a person. So does `offline_access`, and a code too, or no refresh token can follow (OpenID Connect Core §11). */
export function usableIn(params: Parameters, scopes: string[]): string[] {
  if (isWithoutPerson(params)) return scopes.filter((scope) => scope !== OPENID && scope !== OFFLINE_ACCESS);
  const responseType = words(params.textIfAny('response_type'));
  const mayRefresh = responseType.length === 0 || responseType.includes('code');
  return mayRefresh ? scopes : scopes.filter((scope) => scope !== OFFLINE_ACCESS);
}

export const dropsUnknown = (realm: Realm, client: Client): boolean =>
  (client.document.unknown_scopes ?? realm.document.unknown_scopes) === 'drop';

const refusalOfUnknown = ({ id, scopes }: Client, unknown: string[]) =>
  new Refusal(
    'scope.unknown',
    `${quote(unknown)} not among the scopes of ${quote(id)}, which are ${quote(scopes.patterns)}`,
    unknownScopes(unknown),
  );
