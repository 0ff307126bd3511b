import { Entity } from 'typeorm';
import { Column, Index, PrimaryColumn } from 'typeorm';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import type { RequestedClaim } from '../../oauth/requested-claim.dto.js';
import type { ChosenOption } from '../history/history.dto.js';
import type { Wording } from './wording.js';

/** One approval, or all the plain approvals of one person for one client and one set of resources. */
@Entity('grants')
@Index('grants_by_subject', ['realm_id', 'subject', 'client_id'])
@Index('grants_by_client', ['realm_id', 'client_id'])
@Index('grants_by_plain_key', ['plain_key'], { unique: true, where: 'plain_key IS NOT NULL' })
export class GrantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') realm_id!: string;
  @Column('text') subject!: string;
  @Column('text') client_id!: string;
  @Column('uuid') connection_id!: string;
  /** Of the grant that further plain approvals widen: a hash of its connection and its resources. */
  @Column('text', { nullable: true }) plain_key!: string | null;
  @Column('text') source!: 'person' | 'implied' | 'import';
  /** The event of its latest approval by the person, if there is one. */
  @Column('uuid', { nullable: true }) event_id!: string | null;
  @Column('timestamptz') granted_at!: Date;
  /** When it was last widened. Pages are ordered by it, so it is no finer than a Date. */
  @Column({ type: 'timestamptz', precision: 3 }) updated_at!: Date;

  @Column('json') scopes!: string[];
  @Column('json') claims!: RequestedClaim[];
  @Column('json') resource!: string[];
  @Column('json') authorization_details!: AuthorizationDetail[];
  @Column('json') resolved_details!: AuthorizationDetail[];
  @Column('json') choices!: Record<string, ChosenOption[]>;
  @Column('json') wording!: Wording;
  /** It has been widened by more than it has room for, and the oldest scopes or claims have left it. */
  @Column('boolean') abridged!: boolean;

  // The terms and the end of a single grant. No route sets these: a grant is deleted when its connection is withdrawn.
  @Column('text') status!: 'active' | 'expired' | 'withdrawn' | 'replaced';
  @Column('text', { nullable: true }) reference?: string | null;
  @Column('boolean') one_time!: boolean;
  @Column('text', { nullable: true }) terms_version?: string | null;
  @Column('timestamptz', { nullable: true }) expires_at?: Date | null;
  @Column('timestamptz', { nullable: true }) ended_at?: Date | null;
  @Column('uuid', { nullable: true }) replaced_by?: string | null;
}

export type Grant = Readonly<GrantRow>;
