import { ApiSchema } from '@nestjs/swagger';
import { IsOptional } from 'class-validator';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import type { RequestedClaim } from '../../oauth/requested-claim.dto.js';
import { PageQuery } from '../../platform/http/paging.dto.js';
import { Always, AnyObjects } from '../../platform/openapi/decorators.js';
import { Example } from '../../platform/openapi/example.js';
import { IsIdentifier } from '../../platform/validation/decorators.js';
import type { GrantItem } from '../grants/grants.dto.js';

export class ConnectionQuery extends PageQuery {
  @IsIdentifier() subject!: string;
}

export class WithdrawQuery {
  @IsIdentifier() subject!: string;
  @IsOptional() @IsIdentifier() client_id?: string;
}

@ApiSchema({ name: 'Connection' })
@Example<ConnectionItem>({
  id: '5d1c7b0e-3a52-4f0c-9a6e-2c8f4e7b9d01',
  client_id: 'myClient',
  client_name: 'Budget Planner',
  scopes: ['openid', 'read'],
  claims: [],
  authorization_details: [],
  grants: [],
  remembered: false,
  first_granted_at: new Date('2027-01-01T12:00:00Z'),
  last_granted_at: new Date('2027-02-01T08:30:00Z'),
})
export class ConnectionItem {
  /** The `connection_id` of its grants and events. */
  id!: string;
  client_id!: string;
  /** As the person last saw it. */
  client_name!: string;
  scopes!: string[];
  claims!: RequestedClaim[];
  /** As granted, oldest first. */
  @AnyObjects() authorization_details!: AuthorizationDetail[];
  /** Its active grants, oldest first: the latest 100 of each type of details. */
  grants!: GrantItem[];
  /** Whether there is a live saved consent. */
  remembered!: boolean;
  first_granted_at!: Date;
  last_granted_at!: Date;
  /** More has been granted than is listed. The oldest is left out, and is withdrawn with the rest. */
  @Always(true) abridged?: true;
}
