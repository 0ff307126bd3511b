import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { RequestedClaim } from '../../oauth/requested-claim.dto.js';
import { Expiry } from '../../platform/database/expiry.js';
import type { Question } from '../decision.js';
import { resourceKey } from '../grants/grant.js';
import { type Parties, partiesKey, partiesOf } from '../parties.js';

/** What one person has allowed one client for one set of resources, and asked us to remember. */
@Entity('saved_consents')
@Index('saved_consents_by_subject', ['realm_id', 'subject', 'client_id', 'resource_key'], { unique: true })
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
  /** The plain grant that it is a part of. It ends no later than that. */
  @Column('uuid') grant_id!: string;
  @Column('json', { default: '[]' }) resource!: string[];
  @Column('text', { default: '' }) resource_key!: string;
  @Column('text', { nullable: true }) terms_version!: string | null;
}

export type SavedConsent = Readonly<SavedConsentRow>;

export type SavedKey = Parties & Pick<SavedConsent, 'resource_key'>;

/** Where the saved consent for a question is. */
export const savedKeyFor = (question: Question): SavedKey => ({
  ...partiesOf(question),
  resource_key: resourceKey(question.resource),
});

export const savedKeyText = (key: SavedKey): string => partiesKey(key) + key.resource_key;
