import type { Client } from '../clients/client.js';
import { DisplayList } from '../oauth/display-list.js';
import { Refusal } from '../oauth/refusal.js';
import {
  INTROSPECT_IN_OWN_REALM,
  INTROSPECT_IN_REALMS_BELOW,
  RESERVED_SCOPES,
} from '../oauth/special-scopes.js';
import { quote } from '../platform/quote.js';
import type { Realm } from '../realms/realm.js';

export interface TokenOwner {
  inSameRealm: boolean;
  /** Undefined for a realm that is not known. */
  path?: string;
  clientId: string;
}

/** The rights come from the client's `scopes` alone, so that no default can hand them out. */
export function checkIntrospection(realm: Realm, client: Client, token: TokenOwner): void {
  const scopes = DisplayList.of(client.document.scopes);
  const refuse = (why: string) => new Refusal('scope.introspection', why);
  if (token.inSameRealm && token.clientId === client.id) return;
  if (client.isPublic)
    throw refuse(
      `the token is another client's, and ${quote(client.id)} is public, so anyone can pass for it`,
    );
  if (token.inSameRealm) {
    if (RESERVED_SCOPES.some((scope) => scopes.has(scope))) return;
    throw refuse(
      `the token is of ${quote(token.clientId)}, and ${quote(client.id)} lacks ${INTROSPECT_IN_OWN_REALM}`,
    );
  }
  if (token.path === undefined) throw refuse("the token's realm is not known");
  if (!isBelow(token.path, realm.path))
    throw refuse(`the token's realm ${quote(token.path)} is not below ${quote(realm.path)}`);
  if (!scopes.has(INTROSPECT_IN_REALMS_BELOW))
    throw refuse(
      `the token is of a realm below, and ${quote(client.id)} lacks ${INTROSPECT_IN_REALMS_BELOW}`,
    );
}

/** By whole segments: /customers2 is not below /customers. */
const isBelow = (path: string, parent: string) =>
  path !== parent && path.startsWith(parent === '/' ? parent : `${parent}/`);
