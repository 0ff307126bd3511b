import { Injectable } from '@nestjs/common';
import type { Client } from '../clients/client.js';
import { Clients } from '../clients/clients.js';
import { HMAC_ALGS } from '../keys/algorithms.js';
import type { SignedJwt } from '../keys/jose/compact.js';
import { refusing } from '../keys/jose/jose-fault.js';
import { verifySignature } from '../keys/jose/verify.js';
import { PeerKeyProvider } from '../keys/peer/peer-key.provider.js';
import { type AuthMethod, usesCertificate } from '../oauth/auth-methods.js';
import { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { Clock, epochSeconds } from '../platform/clock.js';
import type { Insertion } from '../platform/database/single-use.js';
import { quote } from '../platform/quote.js';
import type { Realm } from '../realms/realm.js';
import { ScopePolicy } from '../scope-policy/scope-policy.js';
import { type Forwarded, forwardedAs } from '../sender-constraint/mtls/forwarded-certificate.js';
import { SenderConstraints } from '../sender-constraint/sender-constraints.js';
import { type AssertionId, checkAlgorithm, checkAssertion } from './assertion-rules.js';
import { ClientRequestBody } from './client-authentication.dto.js';
import { type Credentials, readCredentials } from './credentials.js';
import { clientUsing, clientWithSecret } from './named-client.js';
import { UsedAssertionStore } from './used-assertion.store.js';

export interface ClientRequest {
  params: Parameters;
  /** The Authorization header. */
  authorization?: string;
  /** The URLs by which the client may have called. */
  endpoints: string[];
  certificate?: Forwarded;
}

/** A client whose credential is good. If that is an assertion, it has yet to be spent. */
export interface Verified {
  client: Client;
  method: AuthMethod;
  assertion?: AssertionId;
}

/** Authentication has two steps, so that a caller's own checks can run before the assertion is used up. */
@Injectable()
export class ClientAuthenticator {
  constructor(
    private readonly clients: Clients,
    private readonly peerKeys: PeerKeyProvider,
    private readonly senderConstraints: SenderConstraints,
    private readonly scopePolicy: ScopePolicy,
    private readonly used: UsedAssertionStore,
    private readonly clock: Clock,
  ) {}

  async verify(
    realm: Realm,
    { params, authorization, endpoints, certificate }: ClientRequest,
  ): Promise<Verified> {
    const credentials = readCredentials(params, authorization);
    const client = await this.findNamedClient(realm, credentials);
    if (credentials.kind === 'assertion')
      return this.verifyAssertion(realm, client, credentials.jwt, endpoints);

    const method = client.document.token_endpoint_auth_method;
    if (usesCertificate(method)) await this.senderConstraints.authenticate(realm, client, certificate);
    return { client, method };
  }

  /** The last step, given the request's effective parameters and the scopes of any grant that it redeems. */
  async spend(
    realm: Realm,
    { client, method, assertion }: Verified,
    params: Parameters,
    granted?: string[],
  ): Promise<void> {
    if (assertion) return this.spendAssertion(realm, client, assertion);
    if (method.endsWith('_jwt') && this.scopePolicy.isForOpenId(realm, client, params, granted)) {
      throw new Refusal('client_assertion.jti', 'jti is absent, and the openid scope is requested');
    }
  }

  /** An `insertion` is committed together with the assertion's use. */
  async spendAssertion(
    realm: Realm,
    client: Client,
    { jti, until }: AssertionId,
    insertion?: Insertion,
  ): Promise<void> {
    if (!(await this.used.use([realm.id, client.id, jti], until, insertion)))
      throw new Refusal('client_assertion.replayed', `the client has used the jti ${quote(jti)} before`);
  }

  private async findNamedClient(realm: Realm, credentials: Credentials): Promise<Client> {
    if (!('readings' in credentials)) {
      const { clientId: id, kind } = credentials;
      return clientUsing(realm, { id, client: await this.clients.find(realm, id) }, kind);
    }
    const readings = [];
    for (const each of credentials.readings)
      readings.push({ ...each, client: await this.clients.find(realm, each.id) });
    return clientWithSecret(realm, credentials.kind, readings, epochSeconds(this.clock.now()));
  }

  private async verifyAssertion(
    realm: Realm,
    client: Client,
    jwt: SignedJwt,
    endpoints: string[],
  ): Promise<Verified> {
    checkAlgorithm(realm, client, jwt);
    await refusing(
      (fault) =>
        `client_assertion.${fault === 'key' || fault === 'keys_unavailable' || fault === 'purpose' ? fault : 'signature'}`,
      () => verifySignature(jwt, this.peerKeys.keysOf(client.keys), 'client assertion'),
    );
    const assertion = checkAssertion(realm, client, jwt, epochSeconds(this.clock.now()), endpoints);
    return {
      client,
      method: HMAC_ALGS.includes(jwt.header.alg) ? 'client_secret_jwt' : 'private_key_jwt',
      assertion,
    };
  }
}

export const clientRequestIn = ({
  params,
  authorization,
  endpoint,
  client_certificate,
}: ClientRequestBody): ClientRequest => ({
  params: Parameters.read(params),
  authorization,
  endpoints: endpoint ? [endpoint] : [],
  certificate: forwardedAs(client_certificate),
});
