import { ApiExtraModels, ApiProperty, ApiSchema } from '@nestjs/swagger';
import { IsOptional } from 'class-validator';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import type { RequestedClaim } from '../../oauth/requested-claim.dto.js';
import { PageQuery } from '../../platform/http/paging.dto.js';
import { Always, AnyObjects, refTo } from '../../platform/openapi/decorators.js';
import { Example } from '../../platform/openapi/example.js';
import { IsIdentifier } from '../../platform/validation/decorators.js';
import { ConsentView } from '../../presentation/consent-view.dto.js';

export type EventType = 'grant' | 'denial' | 'reuse' | 'revocation' | 'grant_end';

export class EventQuery extends PageQuery {
  @IsOptional() @IsIdentifier() subject?: string;
}

/** The page was another consent service's. */
export class ShownElsewhere {
  remote_consent_agent?: string;
}

/** An option of the bank's that the person chose. */
export class ChosenOption {
  id!: string;
  label!: string;
  description?: string;
  @ApiProperty({ anyOf: [{}] }) value?: string | number | boolean | object;
}

export class EndedGrant {
  id!: string;
  reference!: string | null;
}

/** All that an event says about a person. Erasure removes it. */
@ApiExtraModels(ConsentView, ShownElsewhere, ChosenOption)
export class EventFacts {
  /** The connection that a grant joined, or that was withdrawn. */
  connection_id?: string | null;
  /** In a revocation: the connection was withdrawn. Without it, a saved consent was only forgotten. */
  @Always(true) withdrawn?: true;
  /** In a withdrawal: the grants that ended with the connection. */
  grants?: EndedGrant[];
  /** The grant that it made, widened, reused or ended. */
  grant_id?: string;
  reference?: string | null;
  grant_expires_at?: Date | null;
  /** In a `grant_end`: how it ended. */
  status?: 'expired' | 'withdrawn' | 'replaced';
  replaced_by?: string;
  /** The grant was not made here. */
  @Always('import') source?: 'import';
  resource?: string[];
  terms_version?: string;
  /** What was granted, reused or revoked. */
  scopes?: string[];
  claims?: RequestedClaim[];
  requested_scopes?: string[];
  requested_claims?: RequestedClaim[];
  /** What this decision took out of the saved consent. */
  withdrawn_scopes?: string[];
  withdrawn_claims?: RequestedClaim[];
  /** As requested. */
  @AnyObjects() authorization_details?: AuthorizationDetail[];
  @AnyObjects() granted_authorization_details?: AuthorizationDetail[];
  /** The indexes of the requested details that the person left out. */
  declined_details?: number[];
  /** What the bank said that the request stands for. */
  @AnyObjects() resolved_details?: AuthorizationDetail[];
  /** By the id of each choice. */
  @ApiProperty({ type: 'object', additionalProperties: { type: 'array', items: refTo(ChosenOption) } })
  choices?: Record<string, ChosenOption[]>;
  save_consent?: boolean;
  expires_at?: Date | null;
  /** The page, text for text. */
  @ApiProperty({ anyOf: [refTo(ConsentView), refTo(ShownElsewhere)] }) shown?: ConsentView | ShownElsewhere;
}

@ApiSchema({ name: 'Event' })
export class ConsentEvent extends EventFacts {
  id!: string;
  type!: EventType;
  occurred_at!: Date;
  subject!: string | null;
  client_id!: string;
  /** The saved consent that it made, changed, used or ended. */
  consent_id!: string | null;
  @Always(true) erased?: true;
}

@Example<EventPage>({
  items: [
    {
      id: '7f3c2a90-0d4e-4c57-8a41-6b9f0e2d5c33',
      type: 'revocation',
      occurred_at: new Date('2027-01-02T09:00:00Z'),
      subject: 'demo',
      client_id: 'myClient',
      consent_id: '0b0e6a52-5c1f-4b1d-9d55-1f6d1c3e7a10',
      scopes: ['openid', 'read'],
      claims: [],
    },
  ],
  next_cursor: '42-6b9f0e2d5c33',
  has_more: false,
})
export class EventPage {
  items!: ConsentEvent[];
  /** Never null: at the end of the feed, it is where to ask again. */
  next_cursor!: string;
  has_more!: boolean;
}
