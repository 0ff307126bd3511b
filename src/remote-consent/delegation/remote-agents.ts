import { Injectable } from '@nestjs/common';
import type { Outcome } from '../../consent-prompt/outcome.js';
import type { OfferedPrompt } from '../../consent-prompt/prompt.js';
import { narrowedTo, PING_SIGNING_ALGS } from '../../keys/algorithms.js';
import { isEncrypted, readSignedJwt } from '../../keys/jose/compact.js';
import { decrypt } from '../../keys/jose/decrypt.js';
import { encrypt, chooseRecipient } from '../../keys/jose/encrypt.js';
import { JoseFault, refusing } from '../../keys/jose/jose-fault.js';
import { sign } from '../../keys/jose/sign.js';
import { verifySignature } from '../../keys/jose/verify.js';
import { PeerKeyProvider } from '../../keys/peer/peer-key.provider.js';
import { Refusal } from '../../oauth/refusal.js';
import type { Session } from '../../oauth/session.dto.js';
import { Clock, epochSeconds } from '../../platform/clock.js';
import { withQuery } from '../../platform/http-url.js';
import { isObject, type JsonObject, own, parseJson } from '../../platform/json.js';
import { LIMITS } from '../../platform/limits.js';
import { Fetcher, FetchError } from '../../platform/outbound/fetcher.js';
import { quote } from '../../platform/quote.js';
import { Unreadable } from '../../platform/unreadable.js';
import type { Agent } from '../../realms/agent.js';
import type { Realm } from '../../realms/realm.js';
import { ScopePolicy } from '../../scope-policy/scope-policy.js';
import { type Delegation, readConsentResponse } from './consent-response.js';

/** It leaves room for the browser's other headers. */
const LONGEST_FRONT_CHANNEL = LIMITS.headerBytes - 8192;

/** The authorization server's half of Ping's protocol, for a client whose consent another service asks for. */
@Injectable()
export class RemoteAgents {
  constructor(
    private readonly scopePolicy: ScopePolicy,
    private readonly peerKeys: PeerKeyProvider,
    private readonly fetcher: Fetcher,
    private readonly clock: Clock,
  ) {}

  /** Makes the consent request, and says where to send the browser. */
  async ask(
    realm: Realm,
    agent: Agent,
    { prompt, csrf }: Delegation,
    { properties }: Session,
  ): Promise<string> {
    const { name, redirect_url, push_url, request } = agent.document;
    const iat = epochSeconds(this.clock.now());
    const consent_request = await this.protect(realm, agent, {
      ...requestClaims(prompt),
      ...sessionProperties(agent, properties),
      csrf,
      iss: realm.issuer,
      aud: name,
      iat,
      exp: iat + request.lifetime_seconds,
    });
    if (push_url)
      return withQuery(redirect_url, {
        consent_request_uri: await this.push(agent, push_url, consent_request),
      });
    if (consent_request.length <= LONGEST_FRONT_CHANNEL) return withQuery(redirect_url, { consent_request });
    throw new Refusal(
      'consent.too_large',
      `the consent request has ${consent_request.length} characters; the limit in a URL is ${LONGEST_FRONT_CHANNEL}`,
    );
  }

  /** The person's decision, or the service's own error, which is to be forwarded to the client. */
  async read(realm: Realm, agent: Agent, delegation: Delegation, token: string): Promise<Outcome | Refusal> {
    if (agent.document.response.require_encrypted && !isEncrypted(token))
      throw new Refusal(
        'consent_response.encryption_required',
        "the agent's response.require_encrypted is set, and the response is not encrypted",
      );
    const claims = await refusing(
      (fault) => `consent_response.${fault}`,
      () => this.unwrap(realm, agent, token),
    );
    return readConsentResponse(this.scopePolicy, realm, delegation, claims, epochSeconds(this.clock.now()));
  }

  private async unwrap(realm: Realm, agent: Agent, token: string): Promise<JsonObject> {
    const keys = this.peerKeys.keysOf(agent.keys);
    const jwt = readSignedJwt(
      isEncrypted(token) ? await decrypt(token, realm.keys, keys, 'consent response') : token,
    );
    const onlyAlg = agent.document.response.signing_alg;
    if (!narrowedTo(PING_SIGNING_ALGS, onlyAlg).includes(jwt.header.alg)) {
      const why = onlyAlg ? `; the agent's response.signing_alg is ${onlyAlg}` : '';
      throw new JoseFault('algorithm', `alg ${quote(jwt.header.alg)} is not accepted${why}`);
    }
    await verifySignature(jwt, keys, 'consent response');
    return jwt.claims;
  }

  private async protect(realm: Realm, { document, keys }: Agent, claims: object): Promise<string> {
    const { signing_alg, encrypt: encrypted, encryption_alg, encryption_enc } = document.request;
    const signed = await sign(claims, realm.keys.signer(signing_alg, document.shared_secret));
    if (!encrypted) return signed;
    return refusing(
      () => 'consent.agent_unavailable',
      async () =>
        encrypt(signed, await chooseRecipient(this.peerKeys.keysOf(keys), encryption_alg, encryption_enc)),
    );
  }

  private async push({ document }: Agent, url: string, consent_request: string): Promise<string> {
    const credentials = Buffer.from(`${document.name}:${document.shared_secret ?? ''}`).toString('base64');
    const headers = {
      'content-type': 'application/json',
      ...(document.push_authentication === 'basic' && { authorization: `Basic ${credentials}` }),
    };
    try {
      const post = () =>
        this.fetcher.text(url, { owner: 'operator', headers, body: JSON.stringify({ consent_request }) });
      const answer = parseJson(await this.fetcher.waitFor(url, post));
      if (isObject(answer) && typeof answer.consent_request_uri === 'string')
        return answer.consent_request_uri;
    } catch (error) {
      if (error instanceof FetchError) throw new Refusal('consent.agent_unavailable', error.message);
      if (!(error instanceof Unreadable)) throw error;
    }
    throw new Refusal('consent.agent_unavailable', 'the answer to the push has no consent_request_uri');
  }
}

function requestClaims({ request, offer: { view } }: OfferedPrompt): object {
  const descriptions = new Map(view.scopes.map(({ name, description }) => [name, description]));
  return {
    clientId: request.client_id,
    client_name: request.client_name,
    client_description: request.client_description ?? '',
    consentApprovalRedirectUri: request.approval_uri,
    username: request.subject,
    scopes: Object.fromEntries(request.scopes.map(({ name }) => [name, descriptions.get(name) ?? null])),
    claims: request.claims,
    save_consent_enabled: view.save_consent_enabled,
    authorization_details: request.authorization_details,
  };
}

function sessionProperties({ document }: Agent, properties: Session['properties']): object {
  const mappings = Object.entries(document.session_properties);
  if (mappings.length === 0) return {};
  return {
    resourceOwnerSessionProperties: Object.fromEntries(
      mappings.map(([property, claim]) => [claim, own(properties, property)]),
    ),
  };
}
