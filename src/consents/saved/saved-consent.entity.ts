import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { RequestedClaim } from '../../oauth/requested-claim.dto.js';
import { Expiry } from '../../platform/database/expiry.js';

/** What one person has allowed one client, and asked us to remember. */
@Entity('saved_consents')
@Index('saved_consents_by_subject', ['realm_id', 'subject', 'client_id'], { unique: true })
@Index('saved_consents_by_client', ['realm_id', 'client_id', 'subject'])
@Index('saved_consents_by_expiry', ['expires_at'], { where: 'expires_at IS NOT NULL' })
export class SavedConsentRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') realm_id!: string;
  @Column('text') subject!: string;
  @Column('text') client_id!: string;
  @Column('text', { array: true }) scopes!: string[];
  @Column('json') claims!: RequestedClaim[];
  @Column('timestamptz') created_at!: Date;
  @Column('timestamptz') updated_at!: Date;
  @Expiry() @Column('timestamptz', { nullable: true }) expires_at!: Date | null;
  /** The grant that it was last saved with. */
  @Column('uuid') grant_id!: string;
}

export type SavedConsent = Readonly<SavedConsentRow>;
