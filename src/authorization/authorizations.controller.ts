import { Controller, Param } from '@nestjs/common';
import { Evaluation } from '../oauth/evaluation.js';
import { type RawParameters, rawParameters } from '../oauth/parameters.js';
import { Session } from '../oauth/session.js';
import { ValidBody } from '../platform/http/input.js';
import { Is, Nested, Required } from '../platform/validation/document.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { type Action, ErrorActionFilter } from './actions.js';
import { AuthorizationFlow } from './authorization-flow.js';
import { ConsentBody } from './consent/consent-reader.js';
import { Minted } from './response/minted.js';
import type { BrowserResponse } from './response/response-encoder.js';

class StartBody {
  @Required() @Is(rawParameters) params!: RawParameters;
  @Nested(Session) session?: Session;
}

class AuthenticatedBody {
  @Required() @Nested(Session) session!: Session;
}

@Controller('v1/realms/:realm/authorizations')
export class AuthorizationsController {
  constructor(private readonly flow: AuthorizationFlow) {}

  @Evaluation('', ErrorActionFilter)
  start(@CurrentRealm() realm: Realm, @ValidBody(StartBody) { params, session }: StartBody): Promise<Action> {
    return this.flow.start(realm, params, session);
  }

  @Evaluation(':id/authenticated', ErrorActionFilter)
  authenticated(
    @CurrentRealm() realm: Realm,
    @Param('id') id: string,
    @ValidBody(AuthenticatedBody) { session }: AuthenticatedBody,
  ): Promise<Action> {
    return this.flow.authenticated(realm, id, session);
  }

  @Evaluation(':id/consent', ErrorActionFilter)
  consent(
    @CurrentRealm() realm: Realm,
    @Param('id') id: string,
    @ValidBody(ConsentBody) body: ConsentBody,
  ): Promise<Action> {
    return this.flow.consent(realm, id, body);
  }

  @Evaluation(':id/response', ErrorActionFilter)
  respond(
    @CurrentRealm() realm: Realm,
    @Param('id') id: string,
    @ValidBody(Minted) minted: Minted,
  ): Promise<BrowserResponse> {
    return this.flow.respond(realm, id, minted);
  }
}
