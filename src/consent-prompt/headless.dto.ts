import { ApiProperty } from '@nestjs/swagger';
import { ArrayMaxSize, IsArray, IsBoolean, IsOptional, IsString } from 'class-validator';
import { Allowed, RefusalDocument } from '../oauth/evaluation.dto.js';
import { OAUTH_LIMITS } from '../oauth/limits.js';
import type { JsonObject } from '../platform/json.js';
import { Always, AnyObject } from '../platform/openapi/decorators.js';
import { Example } from '../platform/openapi/example.js';
import { EmptyIsAbsent } from '../platform/validation/build-dto.js';
import { type Check, notText, wrong } from '../platform/validation/checks.js';
import { IsIdentifier, Passes } from '../platform/validation/decorators.js';
import { under } from '../platform/validation/fault.js';
import { ConsentView } from '../presentation/consent-view.dto.js';
import { SelectionBody } from './selection.dto.js';

const wordsOrList: Check = (value) => {
  if (typeof value === 'string') return [];
  if (!Array.isArray(value)) return wrong('must be a list');
  return value.flatMap((item: unknown, index) =>
    typeof item === 'string' ? [] : under([index], notText(item)),
  );
};

@Example<OpenBody>({ consent_request_uri: 'consent-…', locales: ['de'] })
export class OpenBody {
  /** The front end's own name for the browser. With it, a request belongs to the first browser, as on the page. */
  @IsOptional() @EmptyIsAbsent() @IsIdentifier() browser_id?: string;
  @IsOptional() @IsString() consent_request?: string;
  @IsOptional() @IsString() consent_request_uri?: string;

  /** The person's languages, which are tried after the client's `ui_locales`. */
  @Passes('isWordsOrList', wordsOrList)
  @ApiProperty({ oneOf: [{ type: 'array', items: { type: 'string' } }, { type: 'string' }] })
  locales: string | string[] = [];
}

@Example<DecisionBody>({ decision: true, scopes: ['read'], save_consent: true })
export class DecisionBody extends SelectionBody {
  /** The one that opened the request. */
  @IsOptional() @EmptyIsAbsent() @IsIdentifier() browser_id?: string;
  @IsBoolean() decision!: boolean;
  /** The ticked ones. */
  @IsArray() @ArrayMaxSize(OAUTH_LIMITS.scopes) @IsString({ each: true }) scopes: string[] = [];
  @IsBoolean() save_consent: boolean = false;
}

@Example<ConsentToAsk>({
  allowed: true,
  id: '…',
  expires_at: new Date('2027-01-01T12:15:00Z'),
  language: 'en',
  direction: 'ltr',
  service_name: 'Example Bank',
  subject: 'demo',
  client: { id: 'myClient', name: 'My Client', description: null },
  scopes: [{ name: 'read', description: 'Read your messages', required: false }],
  hidden_scopes: ['openid'],
  claims: [],
  authorization_details: [],
  save_consent_enabled: true,
  links: [],
  texts: { heading: 'My Client is asking for your permission', allow: 'Allow', deny: 'Deny' },
})
export class ConsentToAsk extends ConsentView {
  @Always(true) allowed!: true;
  id!: string;
  expires_at!: Date;
  /** Those of the request's that the realm's `consent.session_properties` names. */
  @AnyObject() session_properties?: JsonObject;
  /** With `consent_response`, present if there is nothing to ask: post that here at once. */
  post_to?: string;
  consent_response?: string;
}

@Example<Decided>({
  allowed: true,
  post_to: 'https://as.example.com/authorizeWithConsent',
  consent_response: '…',
})
export class Decided extends Allowed {
  post_to!: string;
  consent_response!: string;
}

/** The authorization details are invalid, and the server is to be told so with a signed error. */
export class InvalidDetails extends RefusalDocument {
  id?: string;
  post_to!: string;
  consent_response!: string;
}
