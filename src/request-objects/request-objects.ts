import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Client } from '../clients/client.js';
import { refusing } from '../keys/jose/jose-fault.js';
import { PeerKeyProvider } from '../keys/peer/peer-key.provider.js';
import { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { Clock, epochSeconds } from '../platform/clock.js';
import type { Realm } from '../realms/realm.js';
import { checkPushed, checkScopeInside, checkSigned } from './delivery.js';
import { checkGeneralRules } from './general-rules.js';
import { type Commit, isPushedUri, PushedRequestStore } from './pushed-request.store.js';
import { openRequestObject, type RequestObject } from './request-object.js';
import type { PushedRequest } from './request-objects.dto.js';
import { RequestUris } from './request-uris.js';
import { byJarRules, byOidcRules, byParRules, ruleSetFor } from './rule-sets.js';

export interface Resolved {
  /** Null for a request that has no request object and was not pushed. */
  rules: 'oidc' | 'jar' | 'par' | null;
  params: Parameters;
  signed: boolean;
  /** For a pushed request: the revision of the client's document that it was pushed under. */
  revision?: number;
}

/** Finds the effective parameters of an authorization request, wherever it keeps them, and keeps those that are pushed. */
@Injectable()
export class RequestObjects {
  constructor(
    private readonly pushed: PushedRequestStore,
    private readonly requestUris: RequestUris,
    private readonly peerKeys: PeerKeyProvider,
    private readonly clock: Clock,
  ) {}

  /** For a request that came through the browser. */
  async resolve(realm: Realm, client: Client, params: Parameters): Promise<Resolved> {
    const [byValue, uri] = [params.text('request'), params.text('request_uri')];
    if (byValue && uri)
      throw new Refusal('request_object.ambiguous', 'the request has both request and request_uri');
    if (uri && isPushedUri(uri)) return { rules: 'par', ...(await this.pushed.read(realm, client, uri)) };
    checkPushed(realm, client, false);

    const token = uri ? await this.requestUris.fetch(realm, client, uri) : byValue;
    if (token === undefined) return { rules: null, ...withoutObject(realm, client, params) };
    const object = await this.open(realm, client, token);
    const rules = ruleSetFor(realm, client, object, params);
    return {
      rules,
      signed: object.signed,
      params: rules === 'jar' ? byJarRules(client, object) : byOidcRules(client, object, params),
    };
  }

  /** For a route that is given a request's parameters, or only some of them, and may find them in a request object. */
  async effective(realm: Realm, client: Client, params: Parameters): Promise<Parameters> {
    if (!params.has('request') && !params.has('request_uri')) return params;
    const resolved = await this.resolve(realm, client, params);
    this.checkDelivery(realm, client, resolved);
    return resolved.params;
  }

  /** For a request that an authenticated client is pushing. `params` is without its credentials. */
  async resolvePush(realm: Realm, client: Client, params: Parameters): Promise<Omit<Resolved, 'rules'>> {
    if (params.has('request_uri'))
      throw new Refusal('par.request_uri', 'the pushed request has a request_uri');
    const token = params.text('request');
    if (token !== undefined)
      return { params: byParRules(client, await this.open(realm, client, token), params), signed: true };
    return withoutObject(realm, client, params.overlaidWith(Parameters.of({ client_id: client.id })));
  }

  /** The client or the realm may have become stricter since the request was resolved. */
  checkDelivery(realm: Realm, client: Client, { rules, signed, params }: Resolved): void {
    checkPushed(realm, client, rules === 'par');
    checkSigned(realm, client, signed);
    checkScopeInside(realm, params);
  }

  push(
    realm: Realm,
    client: Client,
    request: Omit<Resolved, 'rules'>,
    commit?: Commit,
  ): Promise<PushedRequest> {
    return this.pushed.push(realm, client, request, commit);
  }

  /** True for the first caller alone. */
  spend(tx: EntityManager, realmId: string, requestUri: string): Promise<boolean> {
    return this.pushed.spend(tx, realmId, requestUri);
  }

  private async open(realm: Realm, client: Client, token: string): Promise<RequestObject> {
    const object = await refusing(
      (fault) => `request_object.${fault}`,
      () => openRequestObject(realm, client, this.peerKeys.keysOf(client.keys), token),
    );
    checkGeneralRules(realm, client, object, epochSeconds(this.clock.now()));
    return object;
  }
}

function withoutObject(realm: Realm, client: Client, params: Parameters): Omit<Resolved, 'rules'> {
  checkSigned(realm, client, false);
  return { params, signed: false };
}
