import { ApiSchema } from '@nestjs/swagger';
import { IsBoolean, IsOptional, IsString } from 'class-validator';
import { Allowed } from '../oauth/evaluation.dto.js';
import { AreRawParameters, type RawParameters } from '../oauth/parameters.js';
import { EXAMPLE_SESSION, Session } from '../oauth/session.dto.js';
import { Example } from '../platform/openapi/example.js';
import { faultIf } from '../platform/validation/conflicts.js';
import type { Fault } from '../platform/validation/fault.js';
import { Nested } from '../platform/validation/nested.js';

@Example<AcrBody>({ client_id: 'myClient', params: { acr_values: 'otp' }, session: EXAMPLE_SESSION })
export class AcrBody {
  @IsString() client_id!: string;
  @AreRawParameters() params: RawParameters = {};
  @IsOptional() @Nested(Session) session?: Session;
  /** The person signed in for this very request. */
  @IsBoolean() just_authenticated: boolean = false;

  conflicts(): Fault[] {
    return faultIf(
      this.just_authenticated && !this.session,
      'session',
      'is required with just_authenticated',
    );
  }
}

@ApiSchema({ name: 'AcrDecision' })
@Example<AcrAnswer>({ allowed: true, authenticate: true, journey: 'Otp', replace_session: true })
export class AcrAnswer extends Allowed {
  authenticate!: boolean;
  /** The journey to run, or else the one that the session has run. */
  journey!: string | null;
  replace_session!: boolean;
  acr?: string;
  amr?: string[];
}
