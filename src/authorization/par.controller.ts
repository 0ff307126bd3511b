import { Body, Controller, Get, HttpCode, Options, Req, Res } from '@nestjs/common';
import { ApiHeader, ApiParam, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { AcrPolicy } from '../acr-policy/acr-policy.js';
import { ClientAuthenticator, type Verified } from '../client-authentication/client-authenticator.js';
import { CREDENTIAL_PARAMETERS } from '../client-authentication/credentials.js';
import { Push } from '../oauth/evaluation.js';
import { OAuthSettings } from '../oauth/oauth-settings.js';
import { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { Access } from '../platform/http/access.js';
import { methodNotAllowed } from '../platform/http/problem.js';
import { PublicUrl } from '../platform/http/public-url.js';
import { TakesForm } from '../platform/openapi/decorators.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { PushedRequest } from '../request-objects/request-objects.dto.js';
import { RequestObjects, type Resolved } from '../request-objects/request-objects.js';
import { boundByProof } from '../sender-constraint/dpop/dpop-jkt.js';
import { SenderConstraints } from '../sender-constraint/sender-constraints.js';
import { BrowserApps } from './browser-apps.js';
import { DECISION_PARAMETERS } from './consent/early-decision.js';
import { verifiedRedirectUri } from './request/redirect-uri.js';
import { RequestChecker } from './request/request-checker.js';

/** RFC 9126. */
@Controller('realms/:realm/par')
@ApiTags('Public')
export class ParController {
  constructor(
    private readonly authenticator: ClientAuthenticator,
    private readonly senderConstraints: SenderConstraints,
    private readonly requestObjects: RequestObjects,
    private readonly acrPolicy: AcrPolicy,
    private readonly checker: RequestChecker,
    private readonly browserApps: BrowserApps,
    private readonly publicUrl: PublicUrl,
    private readonly settings: OAuthSettings,
  ) {}

  /** Push an authorization request (RFC 9126) */
  @Push('', PushedRequest)
  @HttpCode(201)
  @TakesForm({
    client_id: 'myClient',
    response_type: 'code',
    scope: 'openid',
    client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
    client_assertion: '…',
  })
  @ApiHeader({
    name: 'DPoP',
    required: false,
    description: 'A proof (RFC 9449), which binds the code to its key.',
  })
  async push(
    @CurrentRealm() realm: Realm,
    @Req() { raw, headers: { authorization } }: FastifyRequest,
    @Body() form: unknown,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<PushedRequest> {
    this.browserApps.letAnyRead(realm, reply);
    if (!(form instanceof URLSearchParams)) throw new Refusal('par.malformed', 'the body is not a form');
    const sent = Parameters.read(form);
    const { dpop, certificate } = this.senderConstraints.evidenceIn(raw);
    const path = `/realms/${realm.id}/par`;
    const urls = [this.publicUrl.of(path), this.settings.toMtlsUrl(path)].filter((url) => url !== undefined);
    const verified = await this.authenticator.verify(realm, {
      params: sent,
      authorization,
      endpoints: urls,
      certificate,
    });
    const { client } = verified;
    this.browserApps.letOnlyRead(client, reply);
    const proof = await this.senderConstraints.verifyProof(realm, dpop, { method: 'POST', urls });

    const resolved = await this.requestObjects.resolvePush(
      realm,
      client,
      sent.without(...CREDENTIAL_PARAMETERS),
    );
    const params = boundByProof(resolved.params.without(...DECISION_PARAMETERS), proof);
    verifiedRedirectUri(realm, client, params);
    this.checker.check(realm, client, params, { rules: 'par', signed: resolved.signed });
    await this.acrPolicy.hintedSubject(realm, client, params);

    const nonce = await this.senderConstraints.spend(realm, proof);
    if (nonce) void reply.header('dpop-nonce', nonce);
    return this.store(realm, verified, { ...resolved, params });
  }

  /** The preflight of a browser app */
  @Options()
  @HttpCode(204)
  @Access('public')
  preflight(@CurrentRealm() realm: Realm, @Res({ passthrough: true }) reply: FastifyReply): void {
    this.browserApps.answerPreflight(realm, reply);
  }

  /** Answers 405 (RFC 9126 §2.3) */
  @Get()
  @HttpCode(405)
  @ApiParam({ name: 'realm', type: String })
  @Access('public')
  wrongMethod(): never {
    throw methodNotAllowed(['POST']);
  }

  /** One statement spends an assertion and stores the request. */
  private async store(
    realm: Realm,
    verified: Verified,
    request: Omit<Resolved, 'rules'>,
  ): Promise<PushedRequest> {
    const { client, assertion } = verified;
    if (assertion)
      return this.requestObjects.push(realm, client, request, (insertion) =>
        this.authenticator.spendAssertion(realm, client, assertion, insertion),
      );
    await this.authenticator.spend(realm, verified, request.params);
    return this.requestObjects.push(realm, client, request);
  }
}
