import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { ArrayMaxSize, IsArray, IsDefined, IsOptional, IsString } from 'class-validator';
import { SelectionBody } from '../consent-prompt/selection.dto.js';
import { OAUTH_LIMITS } from '../oauth/limits.js';
import { AreRawParameters, type RawParameters } from '../oauth/parameters.js';
import { EXAMPLE_SESSION, Session } from '../oauth/session.dto.js';
import { Example } from '../platform/openapi/example.js';
import { EmptyIsAbsent } from '../platform/validation/build-dto.js';
import { wrong } from '../platform/validation/checks.js';
import { faultIf } from '../platform/validation/conflicts.js';
import { IsFilledText, IsSeconds, Passes } from '../platform/validation/decorators.js';
import type { Fault } from '../platform/validation/fault.js';
import { Nested } from '../platform/validation/nested.js';

@Example<StartBody>({ params: 'client_id=myClient&response_type=code&scope=openid' })
export class StartBody {
  @AreRawParameters() params!: RawParameters;
  @IsOptional() @Nested(Session) session?: Session;
}

@Example<AuthenticatedBody>({ session: EXAMPLE_SESSION })
export class AuthenticatedBody {
  @IsDefined() @Nested(Session) session!: Session;
}

const IsFormValue = () =>
  applyDecorators(
    Passes('isFormValue', (value) =>
      typeof value === 'string' || typeof value === 'boolean' ? [] : wrong('must be text or a boolean'),
    ),
    ApiProperty({ oneOf: [{ type: 'string' }, { type: 'boolean' }] }),
  );

/** A consent response, or the fields of the authorization server's own consent form. */
@Example<ConsentBody>({ session: EXAMPLE_SESSION, decision: 'allow', csrf: 's1' })
export class ConsentBody extends SelectionBody {
  @IsDefined() @Nested(Session) session!: Session;
  @IsOptional()
  @EmptyIsAbsent((text, { decision = null }) => text === '' && decision !== null)
  @IsString()
  consent_response?: string;
  /** `allow` or `true` allows. Anything else denies. */
  @IsOptional() @IsFormValue() decision?: string | boolean;
  @IsOptional() @IsString() csrf?: string;
  /** `on` or `true` remembers the decision. */
  @IsOptional() @IsFormValue() save_consent?: string | boolean;
  /** The ticked ones, if the form lets a person untick any. Without this member, all are granted. */
  @IsOptional() @IsArray() @ArrayMaxSize(OAUTH_LIMITS.scopes) @IsString({ each: true }) scopes?: string[];

  conflicts(): Fault[] {
    const bothOrNeither = (this.consent_response === undefined) === (this.decision === undefined);
    return faultIf(bothOrNeither, 'consent_response', 'or decision is required, and not both');
  }
}

/** What the authorization server minted. Nothing else, such as a refresh token, may go through the browser. */
@Example<Minted>({ code: 'the-code' })
export class Minted {
  @IsOptional() @EmptyIsAbsent() @IsFilledText() code?: string;
  @IsOptional() @EmptyIsAbsent() @IsFilledText() id_token?: string;
  @IsOptional() @EmptyIsAbsent() @IsFilledText() access_token?: string;
  @EmptyIsAbsent() @IsFilledText() token_type: string = 'Bearer';
  @IsOptional()
  @EmptyIsAbsent((seconds, { access_token }) => seconds === 0 && !access_token)
  @IsSeconds()
  expires_in?: number;
  @IsOptional() @EmptyIsAbsent() @IsFilledText() scope?: string;
}
