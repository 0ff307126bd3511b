import { Refusal } from '../oauth/refusal.js';
import { LIMITS } from '../platform/limits.js';
import { quote } from '../platform/quote.js';
import type { Client } from '../realms/client.js';
import type { Realm } from '../realms/realm.js';

export const unknownScopes = (names: string[]): string => `Unknown/invalid scope(s): [${names.join(', ')}]`;

/** The scopes that a request is for. Defaults apply only when it names none. */
export function resolveScopes(realm: Realm, client: Client, requested: string[]): string[] {
  if (requested.length === 0) return defaultScopes(realm, client);
  if (requested.length > LIMITS.scopes) {
    throw new Refusal(
      'scope.limit',
      `${requested.length} scopes are requested; the limit is ${LIMITS.scopes}`,
    );
  }
  const unknown = requested.filter((scope) => !client.scopes.has(scope));
  if (unknown.length === 0) return requested;
  const detail = `${quote(unknown)} not among the scopes of ${quote(client.id)}, which are ${quote([...client.scopes.keys()])}`;
  throw new Refusal('scope.unknown', detail, unknownScopes(unknown));
}

export const defaultScopesOf = (realm: Realm, client: Client): string[] =>
  client.defaultScopes.length > 0 ? client.defaultScopes : realm.defaultScopes;

function defaultScopes(realm: Realm, client: Client): string[] {
  const defaults = defaultScopesOf(realm, client);
  if (defaults.length > 0) return defaults;
  throw new Refusal(
    'scope.none',
    `scope is absent, and neither ${quote(client.id)} nor the realm has default_scopes`,
  );
}
