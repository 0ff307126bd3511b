import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Expiry } from '../../platform/database/expiry.js';

/** In place of a subject or a client id, for a revocation of all of them. */
export const EVERY = '';

/** When consent was last revoked or refused. It is kept for as long as an earlier decision could still arrive. */
@Entity('recent_revocations')
@Index('recent_revocations_by_expiry', ['keep_until'])
export class RecentRevocationRow {
  @PrimaryColumn('text') realm_id!: string;
  @PrimaryColumn('text') subject!: string;
  @PrimaryColumn('text') client_id!: string;
  @Column('timestamptz') revoked_at!: Date;
  /** When it was last a whole connection that ended. */
  @Column('timestamptz', { nullable: true }) withdrawn_at!: Date | null;
  @Expiry() @Column('timestamptz') keep_until!: Date;
}
