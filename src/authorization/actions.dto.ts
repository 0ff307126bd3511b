import { ApiExtraModels, ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { AuthorizationDetail } from '../oauth/authorization-detail.js';
import type { ClaimsParameter } from '../oauth/claims-parameter.js';
import { Allowed, RefusalDocument } from '../oauth/evaluation.dto.js';
import { Always, AnyObject, AnyObjects, refTo } from '../platform/openapi/decorators.js';
import { Example } from '../platform/openapi/example.js';
import { ConsentView } from '../presentation/consent-view.dto.js';

/** What the authorization server is to do next. */
export type Action = AuthenticateAction | ConsentAction | IssueAction;

/** What the authorization server sends to the browser. */
export type BrowserResponse = Redirect | FormPost;

@Example<AuthenticateAction>({
  action: 'authenticate',
  allowed: true,
  id: '…',
  journey: 'Login',
  replace_session: false,
})
export class AuthenticateAction extends Allowed {
  @Always('authenticate') action!: 'authenticate';
  id!: string;
  journey!: string;
  replace_session!: boolean;
  login_hint?: string;
  ui_locales?: string[];
}

export class ConsentAction extends ConsentView {
  @Always('consent') action!: 'consent';
  @Always(true) allowed!: true;
  id!: string;
  redirect_to!: string;
  csrf!: string;
}

/** All that the authorization server mints from. It stores this with a code, and sends it back at the token request. */
@ApiSchema({ name: 'Grant' })
export class IssuedGrant {
  subject!: string;
  client_id!: string;
  scopes!: string[];
  @AnyObject() claims!: ClaimsParameter;
  /** Once this connection is withdrawn, the code and the refresh token are refused. */
  connection_id?: string;
  /** So they are once this grant has ended. Put it in the access token, for a gateway's check. */
  grant_id?: string;
  /** No token should outlast it. */
  expires_at?: Date | null;
  response_type!: string;
  redirect_uri!: string;
  /** The client sent none, and so need not repeat it. */
  @Always(true) redirect_uri_defaulted?: true;
  @AnyObjects() authorization_details?: AuthorizationDetail[];
  resource?: string[];
  acr?: string;
  amr?: string[];
  auth_time?: number;
  nonce?: string;
  state?: string;
  code_challenge?: string;
  @ApiProperty({ enum: ['S256', 'plain'] }) code_challenge_method?: string;
  /** The code must be redeemed with a DPoP proof by this key. */
  dpop_jkt?: string;
  /** From `cnf_key`: the key that the access token is to be bound to (RFC 7800). */
  @AnyObject() cnf?: object;
}

export class IssueAction extends Allowed {
  @Always('issue') action!: 'issue';
  id!: string;
  grant!: IssuedGrant;
}

@Example<Redirect>({ redirect_to: 'https://app.example.com/callback?code=the-code&iss=…' })
export class Redirect {
  redirect_to!: string;
}

export class FormPost {
  html!: string;
}

@ApiExtraModels(Redirect, FormPost)
export class ErrorAction extends RefusalDocument {
  @Always('error') action!: 'error';
  /** Present if the error has ended the authorization, and can be sent to the client. */
  @ApiProperty({ anyOf: [refTo(Redirect), refTo(FormPost)] }) response?: BrowserResponse;
}
