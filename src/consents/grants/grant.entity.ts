import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import type { RequestedClaim } from '../../oauth/requested-claim.dto.js';
import type { ChosenOption } from '../history/history.dto.js';
import type { Wording } from './wording.js';

export const GRANT_STATUSES = ['active', 'expired', 'withdrawn', 'replaced'] as const;
export type GrantStatus = (typeof GRANT_STATUSES)[number];

/** Pages are ordered by these times, so they are no finer than a Date. */
const TIME = { type: 'timestamptz', precision: 3 } as const;

/** One approval, or all the plain approvals of one person for one client and one set of resources. */
@Entity('grants')
@Index('grants_by_subject', ['realm_id', 'subject', 'client_id', 'status'])
@Index('grants_by_client', ['realm_id', 'client_id', 'granted_at'])
@Index('grants_by_time', ['realm_id', 'granted_at'])
@Index('grants_by_reference', ['realm_id', 'reference'], { where: 'reference IS NOT NULL' })
@Index('grants_by_plain_key', ['plain_key'], { unique: true, where: 'plain_key IS NOT NULL' })
@Index('grants_by_expiry', ['expires_at'], { where: 'expires_at IS NOT NULL AND ended_at IS NULL' })
@Index('grants_by_end', ['realm_id', 'ended_at'], { where: 'ended_at IS NOT NULL' })
export class GrantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') realm_id!: string;
  @Column('text') subject!: string;
  @Column('text') client_id!: string;
  @Column('uuid') connection_id!: string;
  /** Of an active grant that further plain approvals widen: a hash of its connection and its resources. */
  @Column('text', { nullable: true }) plain_key!: string | null;
  @Column('text') source!: 'person' | 'implied' | 'import';
  /** The events that prove it. The history keeps them for as long as there is this row. */
  @Column('json') event_ids!: string[];
  @Column(TIME) granted_at!: Date;
  /** When it was last widened. */
  @Column(TIME) updated_at!: Date;

  @Column('json') scopes!: string[];
  @Column('json') claims!: RequestedClaim[];
  @Column('json') resource!: string[];
  @Column('json') authorization_details!: AuthorizationDetail[];
  @Column('json') resolved_details!: AuthorizationDetail[];
  /** The types of all those details, as text. */
  @Column('text', { default: '[]' }) kind!: string;
  @Column('json') choices!: Record<string, ChosenOption[]>;
  @Column('json') wording!: Wording;
  /** It has been widened by more than it has room for, and the oldest scopes or claims have left it. */
  @Column('boolean') abridged!: boolean;

  /** It stays `active` for a moment past `expires_at`, until its end is written to the history. Use `statusAt`. */
  @Column('text') status!: GrantStatus;
  /** The bank's own id for what is granted. */
  @Column('text', { nullable: true }) reference!: string | null;
  @Column('boolean') one_time!: boolean;
  @Column('text', { nullable: true }) terms_version!: string | null;
  @Column('timestamptz', { nullable: true }) expires_at!: Date | null;
  @Column('timestamptz', { nullable: true }) ended_at!: Date | null;
  @Column('uuid', { nullable: true }) replaced_by!: string | null;
}

export type Grant = Readonly<GrantRow>;

export const hasEnded = ({ expires_at }: { expires_at: Date | null }, now: Date): boolean =>
  expires_at !== null && expires_at <= now;

export const statusAt = (grant: Pick<Grant, 'status' | 'expires_at'>, now: Date): GrantStatus =>
  grant.status === 'active' && hasEnded(grant, now) ? 'expired' : grant.status;

/** The same as a condition in SQL. It takes the name of the parameter that has the time. */
export const isActiveAt = (now: string): string =>
  `(status = 'active' AND (expires_at IS NULL OR expires_at > ${now}))`;

/** The earlier of two ends, of which null is none. */
export const earlierEnd = (a: Date | null, b: Date | null): Date | null =>
  a === null || (b !== null && b < a) ? b : a;
