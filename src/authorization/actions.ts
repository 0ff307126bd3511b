import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { AuthorizationDetail } from '../oauth/authorization-detail.js';
import { logRefusal } from '../oauth/refusal.filters.js';
import { Refusal } from '../oauth/refusal.js';
import { OPENID } from '../oauth/special-scopes.js';
import { ifAny } from '../platform/if-any.js';
import type { BrowserResponse, ErrorAction, IssuedGrant } from './actions.dto.js';
import type { Context, Person } from './authorization.js';

export interface Granted {
  scopes: string[];
  details?: AuthorizationDetail[];
}

export function grantOf(
  { client, destination, params, request }: Context,
  person: Person,
  { scopes, details }: Granted,
): IssuedGrant {
  const { subject, acr, amr, auth_time } = person;
  const { nonce, state } = request;
  // The person may have unticked openid.
  const claims = scopes.includes(OPENID) ? request.claims : {};
  return {
    subject,
    client_id: client.id,
    scopes,
    claims,
    authorization_details: ifAny(details),
    resource: request.targets.resource,
    acr,
    amr,
    auth_time,
    nonce,
    state,
    response_type: request.responseType.join(' '),
    redirect_uri: destination.redirectUri,
    redirect_uri_defaulted: params.has('redirect_uri') ? undefined : true,
    ...request.challenge,
    cnf: request.cnf,
    dpop_jkt: request.dpopJkt,
  };
}

/** A refusal that has ended its authorization, with the response that tells the client so. */
export class AnsweredRefusal extends Refusal {
  constructor(
    { rule, detail, description, extras }: Refusal,
    readonly response?: BrowserResponse,
  ) {
    super(rule, detail, description, extras);
  }
}

@Catch(Refusal)
export class ErrorActionFilter implements ExceptionFilter {
  catch(refusal: Refusal, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    logRefusal(reply, refusal);
    const response = refusal instanceof AnsweredRefusal ? refusal.response : undefined;
    void reply.status(200).send({ action: 'error', ...refusal.toDocument(), response } satisfies ErrorAction);
  }
}
