import type { IncomingHttpHeaders } from 'node:http';
import { Body, Controller, Get, Headers, HttpCode } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Prompts } from '../consent-prompt/prompts.js';
import { readBasicCredentials } from '../oauth/basic-credentials.js';
import { Push } from '../oauth/evaluation.js';
import { Refusal } from '../oauth/refusal.js';
import { Access } from '../platform/http/access.js';
import { PlainText } from '../platform/http/body-parsers.js';
import { OpenPreflight, OpenToAnyOrigin } from '../oauth/cors.js';
import { isObject } from '../platform/json.js';
import { TakesForm } from '../platform/openapi/decorators.js';
import { sameSecret } from '../platform/secrets.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { type ConsentMetadata, PushedConsent } from './agent.dto.js';
import { RequestVerifier } from './request/request.verifier.js';

/** The routes that Ping's agent calls, server to server. */
@Controller('realms/:realm/consent')
@ApiTags('Public')
export class AgentController {
  constructor(
    private readonly verifier: RequestVerifier,
    private readonly prompts: Prompts,
  ) {}

  /** Push a consent request, in a form, in JSON or as a bare JWT */
  @Push('requests', PushedConsent)
  @HttpCode(201)
  @TakesForm({ consent_request: '…' })
  async push(
    @CurrentRealm() realm: Realm,
    @Headers() { authorization }: IncomingHttpHeaders,
    @Body() body: unknown,
  ): Promise<PushedConsent> {
    checkPushCredentials(realm, authorization);
    const prompt = await this.verifier.verify(realm, pushedJwt(body));
    return { consent_request_uri: await this.prompts.push(realm, prompt) };
  }

  /** The supported types of details */
  @Get('metadata')
  @OpenToAnyOrigin()
  @Access('public')
  metadata(@CurrentRealm() realm: Realm): ConsentMetadata {
    return { authorization_details_types_supported: [...realm.detailTypes.keys()] };
  }

  /** The preflight of a browser app */
  @OpenPreflight('metadata')
  preflight(): void {
    // The headers are the whole answer.
  }
}

function checkPushCredentials({ consent }: Realm, authorization?: string): void {
  if (consent.push_authentication === 'none') return;
  const readings = readBasicCredentials(authorization);
  const { name, shared_secret: expected } = consent;
  if (expected && readings.some(({ id, secret }) => sameSecret(secret, expected) && id === name)) return;
  const found =
    readings.length === 0
      ? 'no Basic credentials'
      : 'other credentials than consent.name and consent.shared_secret';
  throw new Refusal('consent_push.authentication', `the push has ${found}`);
}

/** Ping does not document the body, so each likely form is taken: JSON, a form, or the bare JWT. */
function pushedJwt(body: unknown): string {
  const [jwt, ...repeated] = body instanceof URLSearchParams ? inForm(body) : [inBody(body)];
  if (typeof jwt === 'string' && jwt.trim() !== '' && repeated.length === 0) return jwt.trim();
  throw new Refusal(
    'consent_request.parameter',
    'expected one consent_request in JSON or a form, or a bare JWT',
  );
}

function inBody(body: unknown): unknown {
  if (body instanceof PlainText) return body.text;
  return isObject(body) ? body.consent_request : body;
}

/** A bare JWT that is labelled as a form, as curl labels any body, arrives as a name with no value. */
function inForm(form: URLSearchParams): string[] {
  return form.has('consent_request')
    ? form.getAll('consent_request')
    : [...form].map(([name, value]) => (value ? '' : name));
}
