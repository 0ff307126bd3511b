import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ArrayMaxSize, IsArray, IsIn, IsOptional } from 'class-validator';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import { Allowed } from '../../oauth/evaluation.dto.js';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import type { RequestedClaim } from '../../oauth/requested-claim.dto.js';
import { resourceList } from '../../oauth/resource.js';
import { PageQuery } from '../../platform/http/paging.dto.js';
import { AnyObjects, refTo } from '../../platform/openapi/decorators.js';
import { Example } from '../../platform/openapi/example.js';
import { faultIf } from '../../platform/validation/conflicts.js';
import { IsIdentifier, Passes } from '../../platform/validation/decorators.js';
import type { Fault } from '../../platform/validation/fault.js';
import { ChosenOption } from '../history/history.dto.js';
import { GRANT_STATUSES } from './grant.entity.js';

export const EXAMPLE_GRANT: GrantItem = {
  id: '9c2f6d1e-7b3a-4c58-8e0d-4a1b5f7c3e92',
  status: 'active',
  subject: 'demo',
  client_id: 'myClient',
  connection_id: '5d1c7b0e-3a52-4f0c-9a6e-2c8f4e7b9d01',
  source: 'person',
  scopes: ['accounts'],
  claims: [],
  resource: [],
  authorization_details: [],
  resolved_details: [],
  choices: { accounts: [{ id: 'a1', label: 'Current account' }] },
  reference: 'AAC_17',
  one_time: false,
  terms_version: null,
  granted_at: new Date('2027-01-01T12:00:00Z'),
  expires_at: new Date('2027-04-01T12:00:00Z'),
  ended_at: null,
  replaced_by: null,
};

const CHOICES = {
  type: 'object',
  additionalProperties: { type: 'array', items: refTo(ChosenOption) },
} as const;

/** One approval. */
@ApiSchema({ name: 'GrantRecord' })
@Example<GrantItem>(EXAMPLE_GRANT)
export class GrantItem {
  id!: string;
  status!: 'active' | 'expired' | 'withdrawn' | 'replaced';
  subject!: string;
  client_id!: string;
  connection_id!: string;
  /** `implied` is for a client with `implied_consent`. */
  source!: 'person' | 'implied' | 'import';
  scopes!: string[];
  claims!: RequestedClaim[];
  resource!: string[];
  /** As granted, with what was chosen. */
  @AnyObjects() authorization_details!: AuthorizationDetail[];
  /** What the bank said that the request stands for. */
  @AnyObjects() resolved_details!: AuthorizationDetail[];
  /** By the id of each choice. */
  @ApiProperty(CHOICES) choices!: Record<string, ChosenOption[]>;
  /** The bank's own id. */
  reference!: string | null;
  one_time!: boolean;
  terms_version!: string | null;
  granted_at!: Date;
  expires_at!: Date | null;
  ended_at!: Date | null;
  /** The id of the grant that amended it. */
  replaced_by!: string | null;
}

export class GrantQuery extends PageQuery {
  @IsOptional() @IsIdentifier() subject?: string;
  @IsOptional() @IsIdentifier() client_id?: string;
  @IsOptional() @IsIdentifier() reference?: string;
  @IsOptional() @IsIn(GRANT_STATUSES) status?: 'active' | 'expired' | 'withdrawn' | 'replaced';
}

/** It names a grant by `grant_id`, or by `client_id` with `reference` or `subject`. All that is given must match. */
@Example<GrantCheckBody>({ client_id: 'myClient', subject: 'demo', scopes: ['accounts'] })
export class GrantCheckBody {
  @IsOptional() @IsIdentifier() grant_id?: string;
  @IsOptional() @IsIdentifier() client_id?: string;
  @IsOptional() @IsIdentifier() reference?: string;
  @IsOptional() @IsIdentifier() subject?: string;
  /** One grant must have them all. */
  @IsArray() @ArrayMaxSize(OAUTH_LIMITS.scopes) @IsIdentifier({ each: true }) scopes: string[] = [];
  /** The API that is being called, or several. */
  @IsOptional()
  @Passes('isResourceOrList', (value) => resourceList(typeof value === 'string' ? [value] : value))
  @ApiProperty({ oneOf: [{ type: 'string' }, { type: 'array', items: { type: 'string' } }] })
  resource?: string | string[];

  conflicts(): Fault[] {
    const isNamed = this.grant_id ?? (this.client_id && (this.reference ?? this.subject));
    return faultIf(!isNamed, 'grant_id', 'is required, or else client_id with reference or subject');
  }
}

@Example<FittingGrants>({ allowed: true, grants: [EXAMPLE_GRANT] })
export class FittingGrants extends Allowed {
  /** The active grants that fit, newest first: 100 at most. */
  grants!: GrantItem[];
}
