import { Body, Controller, Get, Headers, Post, UseFilters } from '@nestjs/common';
import { ClientAuthenticator } from '../client-authentication/client-authenticator.js';
import { CREDENTIAL_PARAMETERS } from '../client-authentication/credentials.js';
import { Decides } from '../oauth/evaluation.js';
import { Parameters } from '../oauth/parameters.js';
import { OAuthErrorFilter } from '../oauth/refusal.filters.js';
import { Refusal } from '../oauth/refusal.js';
import { Access } from '../platform/http/access.js';
import { Problem } from '../platform/http/problem.js';
import { PublicUrl } from '../platform/http/public-url.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { PushedRequests } from '../request-objects/pushed-requests.js';
import { RequestResolver } from '../request-objects/request-resolver.js';
import { checkRequest } from './request/authorization-request.js';
import { IdTokenHints } from './request/id-token-hint.js';
import { verifiedRedirectUri } from './request/redirect-uri.js';

/** RFC 9126. */
@Controller('realms/:realm/par')
@UseFilters(OAuthErrorFilter)
export class ParController {
  constructor(
    private readonly authenticator: ClientAuthenticator,
    private readonly resolver: RequestResolver,
    private readonly hints: IdTokenHints,
    private readonly pushed: PushedRequests,
    private readonly publicUrl: PublicUrl,
  ) {}

  @Post()
  @Decides()
  @Access('public')
  async push(
    @CurrentRealm() realm: Realm,
    @Headers('authorization') authorization: string | undefined,
    @Body() form: unknown,
  ): Promise<{ request_uri: string; expires_in: number }> {
    if (!(form instanceof URLSearchParams)) throw new Refusal('par.malformed', 'the body is not a form');
    const sent = Parameters.read(form);
    const verified = await this.authenticator.verify(realm, {
      params: sent,
      authorization,
      endpoint: this.publicUrl.of(`/realms/${realm.id}/par`),
    });
    const { client } = verified;

    const resolved = await this.resolver.resolvePush(realm, client, sent.without(...CREDENTIAL_PARAMETERS));
    const { params } = resolved;
    verifiedRedirectUri(realm, client, params);
    const { scopes } = checkRequest(realm, client, params, { rules: 'par', signed: resolved.signed });
    await this.hints.subjectOf(realm, client, params);

    await this.authenticator.spend(realm, verified, scopes);
    return this.pushed.push(realm, client, resolved);
  }

  /** RFC 9126 §2.3. */
  @Get()
  @Access('public')
  wrongMethod(): never {
    throw new Problem(405, 'method_not_allowed', 'A request is pushed with POST', {
      headers: { allow: 'POST' },
    });
  }
}
