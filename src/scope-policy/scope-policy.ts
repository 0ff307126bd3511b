import { Injectable } from '@nestjs/common';
import type { AuthorizationDetail } from '../oauth/authorization-detail.js';
import type { Json } from '../platform/json.js';
import type { Client } from '../realms/client.js';
import type { Realm } from '../realms/realm.js';
import { RealmRegistry } from '../realms/realm.registry.js';
import { checkAuthorizationDetails } from './authorization-details.js';
import { checkIntrospection } from './introspection.js';
import { checkRegistration } from './registration.js';
import { defaultScopesOf, resolveScopes } from './requested-scopes.js';

/** Which scopes and authorization details a client may have. */
@Injectable()
export class ScopePolicy {
  constructor(private readonly realms: RealmRegistry) {}

  /** The scopes that a new request is for. */
  resolve(realm: Realm, client: Client, requested: string[]): string[] {
    return resolveScopes(realm, client, requested);
  }

  /** Those of an earlier grant's scopes that the client could still be given. */
  stillAllowed(realm: Realm, client: Client, granted: string[]): string[] {
    const defaults = defaultScopesOf(realm, client);
    return granted.filter((scope) => client.scopes.has(scope) || defaults.includes(scope));
  }

  checkDetails(realm: Realm, details: Json): AuthorizationDetail[] {
    return checkAuthorizationDetails(realm, details);
  }

  checkRegistration(realm: Realm, scopes: string[]): void {
    checkRegistration(realm, scopes);
  }

  /** The token's realm is named by its id or by its path. */
  checkIntrospection(realm: Realm, client: Client, token: { realm: string; client_id: string }): void {
    checkIntrospection(realm, client, {
      inSameRealm: token.realm === realm.id || token.realm === realm.path,
      path: token.realm.startsWith('/') ? token.realm : this.realms.find(token.realm)?.path,
      clientId: token.client_id,
    });
  }
}
