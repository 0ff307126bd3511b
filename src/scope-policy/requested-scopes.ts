import { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { OFFLINE_ACCESS } from '../oauth/special-scopes.js';
import { words } from '../oauth/words.js';
import { LIMITS } from '../platform/limits.js';
import { quote } from '../platform/quote.js';
import { Client } from '../realms/client.js';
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
  if (requested.length > LIMITS.scopes) {
    throw new Refusal(
      'scope.limit',
      `${requested.length} scopes are requested; the limit is ${LIMITS.scopes}`,
    );
  }
  const unknown = requested.filter((scope) => !client.scopes.has(scope));
  if (unknown.length > 0 && !dropsUnknown(realm, client)) throw refusalOfUnknown(client, unknown);

  const scopes = usableIn(params, scopesAskedIn(realm, client, params));
  // RFC 9396 §3.1: authorization details may stand without any scope.
  if (scopes.length > 0 || hasDetails()) return scopes;
  if (unknown.length > 0) throw refusalOfUnknown(client, unknown);
  throw new Refusal(
    'scope.none',
    scopesAskedIn(realm, client, params).length > 0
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

/** OpenID Connect Core §11: `offline_access` is ignored where no refresh token can follow: without a code, or without a person. */
export function usableIn(params: Parameters, scopes: string[]): string[] {
  if (!scopes.includes(OFFLINE_ACCESS)) return scopes;
  const responseType = words(params.textIfAny('response_type'));
  const mayRefresh =
    responseType.length > 0
      ? responseType.includes('code')
      : params.textIfAny('grant_type') !== 'client_credentials';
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
