import { Body, Controller, Param } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Evaluation } from '../oauth/evaluation.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import {
  type Action,
  AuthenticateAction,
  type BrowserResponse,
  ConsentAction,
  ErrorAction,
  FormPost,
  IssueAction,
  Redirect,
} from './actions.dto.js';
import { ErrorActionFilter } from './actions.js';
import { AuthorizationFlow } from './authorization-flow.js';
import { AuthenticatedBody, ConsentBody, Minted, StartBody } from './authorizations.dto.js';

const ACTIONS = [{ title: 'Action', of: [AuthenticateAction, ConsentAction, IssueAction] }];
const ERROR_ACTION = { filter: ErrorActionFilter, type: ErrorAction };

@Controller('v1/realms/:realm/authorizations')
@ApiTags('Authorizations')
export class AuthorizationsController {
  constructor(private readonly flow: AuthorizationFlow) {}

  /** Begin an authorization */
  @Evaluation('', ACTIONS, ERROR_ACTION)
  start(@CurrentRealm() realm: Realm, @Body() { params, session }: StartBody): Promise<Action> {
    return this.flow.start(realm, params, session);
  }

  /** Report the login */
  @Evaluation(':id/authenticated', ACTIONS, ERROR_ACTION)
  authenticated(
    @CurrentRealm() realm: Realm,
    @Param('id') id: string,
    @Body() { session }: AuthenticatedBody,
  ): Promise<Action> {
    return this.flow.authenticated(realm, id, session);
  }

  /** Relay the consent response or the decision */
  @Evaluation(':id/consent', ACTIONS, ERROR_ACTION)
  consent(@CurrentRealm() realm: Realm, @Param('id') id: string, @Body() body: ConsentBody): Promise<Action> {
    return this.flow.consent(realm, id, body);
  }

  /** Encode what was minted */
  @Evaluation(':id/response', [{ title: 'BrowserResponse', of: [Redirect, FormPost] }], ERROR_ACTION)
  respond(
    @CurrentRealm() realm: Realm,
    @Param('id') id: string,
    @Body() minted: Minted,
  ): Promise<BrowserResponse> {
    return this.flow.respond(realm, id, minted);
  }
}
