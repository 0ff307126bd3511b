import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { ConsentView } from '../presentation/consent-view.dto.js';
import type { ConsentRequest } from './request/consent-request.js';

/** One request's progress: pushed, opened, decided. The row outlives the JWT, and so stops its replay. */
@Entity('consent_requests')
@Index('consent_requests_by_token', ['push_token'], { unique: true, where: 'push_token IS NOT NULL' })
@Index('consent_requests_by_expiry', ['keep_until'])
export class ConsentRequestRow {
  @PrimaryColumn('text') realm_id!: string;
  @PrimaryColumn('text') id!: string;
  @Column('timestamptz') keep_until!: Date;
  @Column('text', { nullable: true }) push_token!: string | null;
  /** Null, with all else that is personal, once the subject is erased. */
  @Column('text', { nullable: true }) subject!: string | null;
  @Column('json', { nullable: true }) request!: ConsentRequest | null;

  /** A hash of the secret of the browser that opened it. */
  @Column('text', { nullable: true }) holder!: string | null;
  @Column('json', { nullable: true }) view!: ConsentView | null;
  @Column('timestamptz', { nullable: true }) decide_by!: Date | null;

  @Column('text', { nullable: true }) response!: string | null;
  @Column('timestamptz', { nullable: true }) decided_at!: Date | null;
}
