import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Expiry } from '../platform/database/expiry.js';
import type { Authorization, Step } from './authorization.js';

/** The row is deleted when the authorization ends. */
@Entity('authorizations')
@Index('authorizations_by_expiry', ['expires_at'])
export class AuthorizationRow {
  @PrimaryColumn('text') id!: string;
  @Column('text') realm_id!: string;
  @Column('text') client_id!: string;
  @Column('text') step!: Step;
  @Column('text', { nullable: true }) subject!: string | null;
  @Column('json') state!: Authorization;
  @Expiry() @Column('timestamptz') expires_at!: Date;
}
