import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { encrypt, recipientOf } from '../../keys/jose/encrypt.js';
import { refusing } from '../../keys/jose/jose-fault.js';
import { sign } from '../../keys/jose/sign.js';
import { PeerKeyProvider } from '../../keys/peer/peer-key.provider.js';
import { Refusal } from '../../oauth/refusal.js';
import type { Session } from '../../oauth/session.dto.js';
import { Clock, epochSeconds } from '../../platform/clock.js';
import { isObject, JsonError, type JsonObject, own, parseJson } from '../../platform/json.js';
import { LIMITS } from '../../platform/limits.js';
import { Fetcher, FetchError } from '../../platform/outbound/fetcher.js';
import { randomToken, sha256 } from '../../platform/secrets.js';
import { type Agent, agentFor } from '../../realms/agent.js';
import type { Realm } from '../../realms/realm.js';
import { viewOf } from '../../remote-consent/consent-view.js';
import { OwnPage } from '../../remote-consent/own-page.js';
import { readContent } from '../../remote-consent/request/consent-request.js';
import { returnHostOf } from '../../remote-consent/request/return-host.js';
import { ScopePolicy } from '../../scope-policy/scope-policy.js';
import type { ConsentAsked, Turn } from '../authorization.js';
import { mayRememberIn } from './remembering.js';

const OWN_REQUEST_LIFE_SECONDS = 180;
/** It leaves room for the browser's other headers. */
const LONGEST_FRONT_CHANNEL = LIMITS.headerBytes - 8192;

const withQuery = (url: string, query: Record<string, string>) =>
  `${url}${url.includes('?') ? '&' : '?'}${new URLSearchParams(query).toString()}`;

/** The authorization server's half of remote consent: it makes the consent request, and says where to send the browser. */
@Injectable()
export class ConsentAsker {
  constructor(
    private readonly ownPage: OwnPage,
    private readonly scopePolicy: ScopePolicy,
    private readonly peerKeys: PeerKeyProvider,
    private readonly fetcher: Fetcher,
    private readonly clock: Clock,
  ) {}

  async ask(
    turn: Turn,
    session: Session,
  ): Promise<{
    asked: ConsentAsked;
    redirect_to: string;
    complete?: (tx: EntityManager) => Promise<boolean>;
  }> {
    const { realm, client, request, destination } = turn;
    const claims = consentClaims(turn, session);
    const agent = agentFor(realm, client);
    const reader = realm.languages.readerFor(request.uiLocales);
    const sent = {
      ...readContent(this.scopePolicy, realm, {
        ...claims,
        resourceOwnerSessionProperties: session.properties,
      }),
      resource: request.targets.resource,
      return_host: returnHostOf(destination.redirectUri),
    };
    // The page is stored before the bank is asked, so that an erasure meanwhile finds it.
    const pageExp = epochSeconds(this.clock.now()) + OWN_REQUEST_LIFE_SECONDS;
    const page = agent ? undefined : await this.ownPage.offer(realm, { ...sent, exp: pageExp });
    // Another consent service asks its own bank.
    const content = {
      ...sent,
      lookup: agent
        ? undefined
        : await this.ownPage.lookUp(realm, turn.authorization.id, sent, reader.language),
    };
    const { csrf, approval_uri, lookup } = content;
    const view = viewOf(realm, content, reader);
    const now = this.clock.now();
    const asked = {
      csrf,
      approval_uri,
      view,
      lookup,
      at: now.getTime(),
      saved_lifetime_seconds: realm.savedLifetimeSeconds(client.id),
    };
    const iat = epochSeconds(now);
    if (!agent) {
      const { id = '', url = '' } = page ?? {};
      const complete = (tx: EntityManager) =>
        this.ownPage.complete(tx, realm, id, { ...content, exp: pageExp });
      return { asked: { ...asked, page_request_id: id }, redirect_to: url, complete };
    }
    const exp = iat + agent.document.request.lifetime_seconds;
    const { name, redirect_url, push_url } = agent.document;
    const scopes = {
      ...(claims.scopes as JsonObject),
      ...Object.fromEntries(view.scopes.map((scope) => [scope.name, scope.description])),
    };
    const consent_request = await this.protect(realm, agent, {
      ...claims,
      scopes,
      ...sessionProperties(agent, session),
      iss: realm.issuer,
      aud: name,
      iat,
      exp,
    });
    if (!push_url && consent_request.length > LONGEST_FRONT_CHANNEL) {
      throw new Refusal(
        'consent.too_large',
        `the consent request has ${consent_request.length} characters; the limit in a URL is ${LONGEST_FRONT_CHANNEL}`,
      );
    }
    const query: Record<string, string> = push_url
      ? { consent_request_uri: await this.push(agent, push_url, consent_request) }
      : { consent_request };
    return { asked: { ...asked, agent: name }, redirect_to: withQuery(redirect_url, query) };
  }

  private async protect(realm: Realm, { document, keys }: Agent, claims: object): Promise<string> {
    const { signing_alg, encrypt: encrypted, encryption_alg, encryption_enc } = document.request;
    const signed = await sign(claims, realm.keys.signer(signing_alg, document.shared_secret));
    if (!encrypted) return signed;
    return refusing(
      () => 'consent.agent_unavailable',
      async () =>
        encrypt(signed, await recipientOf(this.peerKeys.keysOf(keys), encryption_alg, encryption_enc)),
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
      if (!(error instanceof JsonError)) throw error;
    }
    throw new Refusal('consent.agent_unavailable', 'the answer to the push has no consent_request_uri');
  }
}

function consentClaims(turn: Turn, session: Session): JsonObject {
  const { realm, client, authorization, request } = turn;
  const { authorization_details } = request.targets;
  // A consent service reads the last two from the URI, as it would from Ping's.
  const query = {
    authorization_id: authorization.id,
    prompt: request.requirements.prompt.join(' '),
    ui_locales: request.uiLocales.join(' '),
  };
  return {
    clientId: client.id,
    client_name: client.document.client_name ?? client.id,
    client_description: client.document.client_description ?? '',
    consentApprovalRedirectUri: withQuery(
      realm.approvalEndpoint,
      Object.fromEntries(Object.entries(query).filter(([, value]) => value)),
    ),
    // Salted, so that a response to one authorization is none to another of the same session.
    csrf: sha256(randomToken() + session.id),
    username: session.subject,
    scopes: Object.fromEntries(request.scopes.map((scope) => [scope, null])),
    claims: request.claims,
    save_consent_enabled: mayRememberIn(turn),
    ...(authorization_details && { authorization_details }),
  };
}

function sessionProperties({ document }: Agent, { properties }: Session): object {
  const mappings = Object.entries(document.session_properties);
  if (mappings.length === 0) return {};
  return {
    resourceOwnerSessionProperties: Object.fromEntries(
      mappings.map(([property, claim]) => [claim, own(properties, property)]),
    ),
  };
}
