import { IsBoolean, IsOptional, Matches } from 'class-validator';
import { IsSeconds } from '../../platform/validation/decorators.js';

const IsPath = () =>
  Matches(/^[^.]+(?:\.[^.]+)*$/, {
    message: 'must be member names joined by dots, such as access.validUntil',
  });

/** What a detail of one type says about its grant. The paths lead into the detail, and pass through lists. */
export class GrantTermsDocument {
  @IsOptional() @IsSeconds() lifetime_seconds?: number;
  /** Its reference is granted once, ever. With no other end, the grant lasts a day. */
  @IsBoolean() one_time: boolean = false;
  /** To an RFC 3339 time, or to a date, which is the last day in UTC. */
  @IsOptional() @IsPath() expires_at_path?: string;
  /** To the bank's own id for what is granted. */
  @IsOptional() @IsPath() reference_path?: string;
}
