import { ApiSchema } from '@nestjs/swagger';
import { ArrayMaxSize, IsArray, IsOptional } from 'class-validator';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import type { RequestedClaim } from '../../oauth/requested-claim.dto.js';
import { AreResources } from '../../oauth/resource.js';
import { PageQuery } from '../../platform/http/paging.dto.js';
import { Example } from '../../platform/openapi/example.js';
import { faultIf } from '../../platform/validation/conflicts.js';
import { IsIdentifier } from '../../platform/validation/decorators.js';
import type { Fault } from '../../platform/validation/fault.js';

export class ListQuery extends PageQuery {
  @IsOptional() @IsIdentifier() subject?: string;
  @IsOptional() @IsIdentifier() client_id?: string;
}

export class RevokeQuery {
  @IsOptional() @IsIdentifier() subject?: string;
  @IsOptional() @IsIdentifier() client_id?: string;

  conflicts(): Fault[] {
    return faultIf(!(this.subject ?? this.client_id), 'subject', 'or client_id is required');
  }
}

const SAVED = new Date('2027-01-01T12:00:00Z');

@ApiSchema({ name: 'SavedConsent' })
@Example<ConsentItem>({
  id: '0b0e6a52-5c1f-4b1d-9d55-1f6d1c3e7a10',
  subject: 'demo',
  client_id: 'myClient',
  scopes: ['openid', 'read'],
  claims: [],
  resource: [],
  terms_version: null,
  grant_id: '9c2f6d1e-7b3a-4c58-8e0d-4a1b5f7c3e92',
  created_at: SAVED,
  updated_at: SAVED,
  expires_at: null,
})
export class ConsentItem {
  id!: string;
  subject!: string;
  client_id!: string;
  scopes!: string[];
  claims!: RequestedClaim[];
  /** It covers only requests for just these. */
  resource!: string[];
  terms_version!: string | null;
  /** The grant that it is a part of. */
  grant_id!: string;
  created_at!: Date;
  updated_at!: Date;
  expires_at!: Date | null;
}

@Example<CheckBody>({ subject: 'demo', client_id: 'myClient', scopes: ['read'] })
export class CheckBody {
  @IsIdentifier() subject!: string;
  @IsIdentifier() client_id!: string;
  @IsArray() @ArrayMaxSize(OAUTH_LIMITS.scopes) @IsIdentifier({ each: true }) scopes!: string[];
  /** With it, only what was saved for just these resources counts. */
  @IsOptional() @AreResources() resource?: string[];
}

@Example<Coverage>({ covered: false, missing_scopes: ['read'] })
export class Coverage {
  covered!: boolean;
  missing_scopes!: string[];
}
