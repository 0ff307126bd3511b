import { Injectable } from '@nestjs/common';
import { AcrPolicy } from '../acr-policy/acr-policy.js';
import type { Login } from '../acr-policy/decision.js';
import { CREDENTIAL_PARAMETERS } from '../client-authentication/credentials.js';
import { Clients } from '../clients/clients.js';
import { Consents } from '../consents/consents.js';
import { Parameters, type RawParameters, repeatedParameter } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { RULES } from '../oauth/rules/catalogue.js';
import type { Session } from '../oauth/session.dto.js';
import { Clock, epochSeconds } from '../platform/clock.js';
import { quote } from '../platform/quote.js';
import { randomToken } from '../platform/secrets.js';
import type { Realm } from '../realms/realm.js';
import { RequestObjects } from '../request-objects/request-objects.js';
import { unknownScopes, usableIn } from '../scope-policy/requested-scopes.js';
import type { Action, BrowserResponse } from './actions.dto.js';
import { AnsweredRefusal } from './actions.js';
import type { Authorization, Context } from './authorization.js';
import { AuthorizationStore } from './authorization.store.js';
import type { ConsentBody, Minted } from './authorizations.dto.js';
import { Conclusions } from './conclusions.js';
import { ConsentStep } from './consent/consent-step.js';
import { DECISION_PARAMETERS, type EarlyDecision, readEarlyDecision } from './consent/early-decision.js';
import { RequestChecker } from './request/request-checker.js';
import { destinationOf } from './response/destination.js';
import { membersOf } from './response/minted.js';
import { ResponseEncoder } from './response/response-encoder.js';
import { checkNewSession, checkSameSession, personOf } from './sessions.js';

/** With one of these repeated, or any beside a request object, it is not known where an error could safely be sent. */
const ADDRESSING = ['client_id', 'redirect_uri'];

/** Walks an authorization through authenticate, consent and issue. The rules are those of the modules below. */
@Injectable()
export class AuthorizationFlow {
  constructor(
    private readonly clients: Clients,
    private readonly requestObjects: RequestObjects,
    private readonly checker: RequestChecker,
    private readonly acrPolicy: AcrPolicy,
    private readonly consentStep: ConsentStep,
    private readonly conclusions: Conclusions,
    private readonly encoder: ResponseEncoder,
    private readonly store: AuthorizationStore,
    private readonly consents: Consents,
    private readonly clock: Clock,
  ) {}

  async start(realm: Realm, raw: RawParameters, session?: Session): Promise<Action> {
    const { params: sent, repeated } = Parameters.readApart(raw);
    const ambiguous = repeated.find(
      (name) => ADDRESSING.includes(name) || sent.has('request') || sent.has('request_uri'),
    );
    if (ambiguous) throw repeatedParameter(ambiguous);
    const client = await this.clients.require(realm, sent.required('client_id'));
    const resolved = await this.requestObjects.resolve(realm, client, sent);
    const authorization: Authorization = {
      id: randomToken(),
      client_id: client.id,
      revision: Math.min(client.revision, resolved.revision ?? Infinity),
      params: resolved.params.without(...CREDENTIAL_PARAMETERS, ...DECISION_PARAMETERS).toJSON(),
      rules: resolved.rules,
      signed: resolved.signed,
      pushed_uri: resolved.rules === 'par' ? sent.text('request_uri') : undefined,
      started_at: epochSeconds(this.clock.now()),
      must_ask: sent.has('decision') || undefined,
    };
    const prepare = async (params: Parameters) => {
      if (repeated[0] !== undefined) throw repeatedParameter(repeated[0]);
      authorization.hinted_subject = await this.acrPolicy.hintedSubject(realm, client, params);
    };
    return this.inContext(
      realm,
      authorization,
      async (context) => {
        const early = readEarlyDecision(sent, session);
        if (session && early?.allow === false) return this.consentStep.denyEarly(context, personOf(session));
        return this.afterLogin(context, { session, justAuthenticated: false }, early);
      },
      prepare,
    );
  }

  async authenticated(realm: Realm, id: string, session: Session): Promise<Action> {
    return this.inContext(realm, await this.store.at(realm, id, 'authenticate'), (context) => {
      checkNewSession(context, session);
      this.acrPolicy.checkLogin(
        realm,
        context.request.requirements,
        session,
        context.authorization.started_at,
      );
      return this.afterLogin(context, { session, justAuthenticated: true });
    });
  }

  async consent(realm: Realm, id: string, body: ConsentBody): Promise<Action> {
    const authorization = await this.store.at(realm, id, 'consent');
    const person = checkSameSession(authorization.person, body.session);
    const asked = authorization.consent;
    if (!asked) throw new Error('An authorization at the consent step has no consent request');
    return this.inContext(realm, authorization, (context) =>
      this.consentStep.finish(context, person, asked, body),
    );
  }

  async respond(realm: Realm, id: string, minted: Minted): Promise<BrowserResponse> {
    const authorization = await this.store.at(realm, id, 'issue');
    return this.inContext(realm, authorization, async (context) => {
      const response = await this.encoder.encode(
        context,
        membersOf(minted, context.request, authorization.scopes ?? []),
      );
      if (!(await this.consents.isActive(realm.id, authorization)))
        throw new Refusal('consent.withdrawn', 'the grant was withdrawn, or ended, after the action issue');
      await this.store.end(realm, authorization);
      return response;
    });
  }

  private async afterLogin(context: Context, login: Login, early?: EarlyDecision): Promise<Action> {
    const { session } = login;
    const { realm, authorization, request } = context;
    const decision = this.acrPolicy.decide(realm, request.requirements, login);
    if (!decision.authenticate) {
      if (!session) throw new Error('Authentication was waived without a session');
      return this.consentStep.begin(
        context,
        { ...personOf(session), journey: decision.journey, acr: decision.acr, amr: decision.amr },
        session,
        early,
      );
    }
    await this.store.move(realm, authorization, {
      step: 'authenticate',
      person: session && personOf(session),
    });
    const { journey, replace_session } = decision;
    const ui_locales = request.uiLocales.length > 0 ? request.uiLocales : undefined;
    return {
      action: 'authenticate',
      allowed: true,
      id: authorization.id,
      journey,
      replace_session,
      login_hint: request.loginHint,
      ui_locales,
    };
  }

  /** Checks the request against the client's policy as it is now. From the redirect URI on, refusals go to the client. */
  private async inContext<T>(
    realm: Realm,
    authorization: Authorization,
    work: (context: Context) => Promise<T>,
    prepare?: (params: Parameters) => Promise<void>,
  ): Promise<T> {
    const client = await this.clients.require(realm, authorization.client_id);
    const params = Parameters.of(authorization.params);
    const addressed = {
      realm,
      client,
      authorization,
      params,
      destination: destinationOf(realm, client, params),
    };
    const { redirectUri } = addressed.destination;
    if ((authorization.redirect_uri ??= redirectUri) !== redirectUri)
      throw new Refusal(
        'redirect_uri.unregistered',
        `the client's default, ${quote(authorization.redirect_uri)}, has been replaced`,
      );
    try {
      await prepare?.(params);
      const request = this.checker.check(realm, client, params, authorization);
      checkStillAllowed(usableIn(params, authorization.scopes ?? []), request.scopes);
      this.acrPolicy.checkStillMet(realm, authorization.person);
      // No claim is granted but those that the person was shown.
      request.claims = authorization.claims ?? request.claims;
      return await work({ ...addressed, request, uiLocales: request.uiLocales });
    } catch (error) {
      throw error instanceof Refusal && endsAuthorization(error)
        ? await this.conclusions.refuse(addressed, error)
        : error;
    }
  }
}

/** Matters for default scopes, which can change while the person decides. */
function checkStillAllowed(earlier: string[], now: string[]): void {
  const gone = earlier.filter((scope) => !now.includes(scope));
  if (gone.length > 0)
    throw new Refusal(
      'scope.unknown',
      `${quote(gone)} no longer among the default scopes`,
      unknownScopes(gone),
    );
}

const endsAuthorization = (refusal: Refusal) =>
  !(refusal instanceof AnsweredRefusal) && !RULES[refusal.rule].retryable;
