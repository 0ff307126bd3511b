import { Injectable } from '@nestjs/common';
import { HMAC_ALGS } from '../keys/algorithms.js';
import type { SignedJwt } from '../keys/jose/compact.js';
import { refusing } from '../keys/jose/jose-fault.js';
import { verifySignature } from '../keys/jose/verify.js';
import { PeerKeyProvider, secretsOf } from '../keys/peer/peer-key.provider.js';
import type { Credentials as IdAndSecret } from '../oauth/basic-credentials.js';
import type { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { Clock, epochSeconds } from '../platform/clock.js';
import { quote } from '../platform/quote.js';
import { sameSecret } from '../platform/secrets.js';
import type { Client } from '../realms/client.js';
import type { AuthMethod } from '../realms/documents/client.document.js';
import type { Realm } from '../realms/realm.js';
import { ScopePolicy } from '../scope-policy/scope-policy.js';
import { type AssertionId, checkAlgorithm, checkAssertion } from './assertion-rules.js';
import { type Credentials, readCredentials, type SecretMethod } from './credentials.js';
import { UsedAssertionStore } from './used-assertion.store.js';

export interface ClientRequest {
  params: Parameters;
  /** The Authorization header. */
  authorization?: string;
  /** The URL that the client called. */
  endpoint?: string;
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
    private readonly peerKeys: PeerKeyProvider,
    private readonly scopePolicy: ScopePolicy,
    private readonly used: UsedAssertionStore,
    private readonly clock: Clock,
  ) {}

  async verify(realm: Realm, { params, authorization, endpoint }: ClientRequest): Promise<Verified> {
    const credentials = readCredentials(params, authorization);
    if ('readings' in credentials)
      return verifySecret(realm, credentials.kind, credentials.readings, epochSeconds(this.clock.now()));
    const client = clientUsing(realm, credentials.clientId, credentials.kind);
    return credentials.kind === 'none'
      ? { client, method: 'none' }
      : this.verifyAssertion(realm, client, credentials.jwt, endpoint);
  }

  /** The last step, given the request's effective parameters and the scopes of any grant that it redeems. */
  async spend(
    realm: Realm,
    { client, method, assertion }: Verified,
    params: Parameters,
    granted?: string[],
  ): Promise<void> {
    if (assertion) {
      if (await this.used.use(realm.id, client.id, assertion)) return;
      throw new Refusal(
        'client_assertion.replayed',
        `the client has used the jti ${quote(assertion.jti)} before`,
      );
    }
    if (method.endsWith('_jwt') && this.scopePolicy.isForOpenId(realm, client, params, granted)) {
      throw new Refusal('client_assertion.jti', 'jti is absent, and the openid scope is requested');
    }
  }

  private async verifyAssertion(
    realm: Realm,
    client: Client,
    jwt: SignedJwt,
    endpoint?: string,
  ): Promise<Verified> {
    checkAlgorithm(realm, client, jwt);
    await refusing(
      (fault) => `client_assertion.${fault === 'key' || fault === 'keys_unavailable' ? fault : 'signature'}`,
      () => verifySignature(jwt, this.peerKeys.keysOf(client.keys)),
    );
    const assertion = checkAssertion(realm, client, jwt, epochSeconds(this.clock.now()), endpoint);
    return {
      client,
      method: HMAC_ALGS.includes(jwt.header.alg) ? 'client_secret_jwt' : 'private_key_jwt',
      assertion,
    };
  }
}

function verifySecret(realm: Realm, kind: SecretMethod, readings: IdAndSecret[], now: number): Verified {
  // Compared before the client is looked at, so that an unknown one takes as long as a wrong secret.
  const match = readings.find(({ id, secret }) => isSecretOf(realm.clients.get(id), secret, now));
  const named = match ?? readings.find(({ id }) => realm.clients.has(id));
  // Go's library and others send a public client's id as Basic credentials with no secret.
  const isPublic = named?.secret === '' && realm.clients.get(named.id)?.isPublic;
  const method = isPublic ? 'none' : kind;
  const client = clientUsing(realm, named?.id, method);
  if (match ?? isPublic) return { client, method };
  const cause = client.document.client_secret ? 'the secret is wrong' : 'no client_secret is registered';
  throw new Refusal('client_authentication.secret', `${cause} for ${quote(client.id)}`);
}

function isSecretOf(client: Client | undefined, given: string, now: number): boolean {
  const { secret, previousSecret } = client ? secretsOf(client.keys, now) : {};
  const matches = [secret, previousSecret].filter((expected) => sameSecret(given, expected ?? ''));
  return matches.some((expected) => expected !== undefined);
}

/** An unknown id that came with a secret is not quoted: people swap the two. */
function clientUsing({ clients, profile }: Realm, id: string | undefined, kind: Credentials['kind']): Client {
  const client = id === undefined ? undefined : clients.get(id);
  if (!client)
    throw new Refusal(
      'client_authentication.unknown_client',
      `the realm has no client ${id === undefined ? 'of that id' : quote(id)}`,
    );

  const registered = client.document.token_endpoint_auth_method;
  if (kind !== (registered.endsWith('_jwt') ? 'assertion' : registered)) {
    const used = { assertion: 'an assertion', none: 'no credential' }[kind as string] ?? kind;
    throw new Refusal(
      'client_authentication.method',
      `${quote(id)} used ${used}; it is registered for ${registered}`,
    );
  }
  if (profile.fapi && registered !== 'private_key_jwt') {
    throw new Refusal(
      'client_authentication.profile',
      `${quote(id)} uses ${registered}; ${profile.name} allows private_key_jwt alone`,
    );
  }
  return client;
}
