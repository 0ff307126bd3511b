import { Injectable } from '@nestjs/common';
import type { Client } from '../clients/client.js';
import type { AuthorizationDetail } from '../oauth/authorization-detail.js';
import type { ClaimsParameter } from '../oauth/claims-parameter.js';
import { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { isIdentifier } from '../platform/identifier.js';
import type { Json } from '../platform/json.js';
import type { Realm } from '../realms/realm.js';
import { RealmRegistry } from '../realms/realm.registry.js';
import { checkAuthorizationDetails, type DetailNamer } from './authorization-details.js';
import { checkIntrospection } from './introspection.js';
import { claimsAskedIn, isForOpenId } from './openid.js';
import { checkRegistration } from './registration.js';
import { defaultScopesOf, dropsUnknown, resolveScopes } from './requested-scopes.js';

/** Which scopes and authorization details a client may have. */
@Injectable()
export class ScopePolicy {
  constructor(private readonly realms: RealmRegistry) {}

  /** The scopes that a new request is for. */
  resolve(realm: Realm, client: Client, params: Parameters): string[] {
    return resolveScopes(realm, client, params, () => this.detailsIn(realm, params).length > 0);
  }

  /** The scopes that a refresh narrows its grant to, or none to keep them all. */
  askedAtRefresh(realm: Realm, client: Client, params: Parameters): string[] {
    const requested = params.words('scope');
    const known = dropsUnknown(realm, client) ? this.stillAllowed(realm, client, requested) : requested;
    return known.length > 0 ? known : requested;
  }

  claimsAskedIn(realm: Realm, client: Client, params: Parameters): ClaimsParameter {
    return claimsAskedIn(realm, client, params);
  }

  isForOpenId(realm: Realm, client: Client, params: Parameters, granted?: string[]): boolean {
    return isForOpenId(realm, client, params, granted && this.stillAllowed(realm, client, granted));
  }

  /** Those of an earlier grant's scopes that the client could still be given. */
  stillAllowed(realm: Realm, client: Client, granted: string[]): string[] {
    const defaults = defaultScopesOf(realm, client);
    return granted.filter(
      (scope) => isIdentifier(scope) && (client.scopes.has(scope) || defaults.includes(scope)),
    );
  }

  checkDetails(realm: Realm, details: Json, name?: DetailNamer): AuthorizationDetail[] {
    try {
      return checkAuthorizationDetails(realm, details, name);
    } catch (error) {
      throw withErrorUri(realm, error);
    }
  }

  /** The details in a request's parameters. */
  detailsIn(realm: Realm, params: Parameters): AuthorizationDetail[] {
    try {
      const sent = params.json('authorization_details', 'authorization_details.malformed');
      return sent === undefined ? [] : checkAuthorizationDetails(realm, sent);
    } catch (error) {
      throw withErrorUri(realm, error);
    }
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

const withErrorUri = ({ consent: { error_uri } }: Realm, error: unknown) =>
  error instanceof Refusal && error_uri
    ? new Refusal(error.rule, error.detail, error.description, { error_uri })
    : error;
