import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { ClaimsParameter } from '../oauth/claims-parameter.js';
import { logRefusal } from '../oauth/refusal.filters.js';
import { Refusal } from '../oauth/refusal.js';
import type { ConsentView } from '../remote-consent/consent-view.js';
import type { Person, Turn } from './authorization.js';
import type { Challenge } from './pkce.js';
import type { Targets } from './request/targets.js';
import type { BrowserResponse } from './response/response-encoder.js';

/** All that the authorization server mints from. It stores this with a code, and sends it back at the token request. */
export interface Grant extends Omit<Person, 'session_digest' | 'journey'>, Challenge, Targets {
  client_id: string;
  scopes: string[];
  claims: ClaimsParameter;
  response_type: string;
  redirect_uri: string;
  /** The client sent none, and so need not repeat it. */
  redirect_uri_defaulted?: true;
  nonce?: string;
  state?: string;
}

export type Action = { allowed: true; id: string } & (
  | {
      action: 'authenticate';
      journey: string;
      replace_session: boolean;
      login_hint?: string;
      ui_locales?: string[];
    }
  | ({ action: 'consent'; redirect_to: string; csrf: string; resource?: string[] } & ConsentView)
  | { action: 'issue'; grant: Grant }
);

export function grantOf(
  { client, destination, params, request }: Turn,
  person: Person,
  scopes: string[],
): Grant {
  const { subject, acr, amr, auth_time } = person;
  const { claims, nonce, state } = request;
  return {
    subject,
    client_id: client.id,
    scopes,
    claims,
    ...request.targets,
    acr,
    amr,
    auth_time,
    nonce,
    state,
    response_type: request.responseType.join(' '),
    redirect_uri: destination.redirectUri,
    redirect_uri_defaulted: params.has('redirect_uri') ? undefined : true,
    ...request.challenge,
  };
}

/** A refusal that has ended its authorization, with the response that tells the client so. */
export class AnsweredRefusal extends Refusal {
  constructor(
    { rule, detail, description }: Refusal,
    readonly response?: BrowserResponse,
  ) {
    super(rule, detail, description);
  }
}

@Catch(Refusal)
export class ErrorActionFilter implements ExceptionFilter {
  catch(refusal: Refusal, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    logRefusal(reply, refusal);
    const response = refusal instanceof AnsweredRefusal ? refusal.response : undefined;
    void reply.status(200).send({ action: 'error', ...refusal.toDocument(), response });
  }
}
