import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Expiry } from '../platform/database/expiry.js';
import type { ConsentView } from '../presentation/consent-view.dto.js';
import type { ConsentDocument } from '../realms/documents/consent.document.js';
import type { Answer } from './answer.js';
import type { Lookup } from './lookup/lookup-answer.js';
import type { PromptRequest } from './prompt-request.js';
import type { Period } from './terms.js';

/** A page as it was put to a person. */
export interface Presentation {
  view: ConsentView;
  /** In milliseconds since 1970. */
  at: number;
  /** What "Remember" stood for then. */
  saved_by?: ConsentDocument['saved_by'];
  saved_lifetime_seconds?: number;
  /** How long the grant was to last, and under which terms. */
  period?: Period;
  terms_version?: string;
}

/** One asking of a person: made, opened, decided. The row outlives a signed request, and so stops its replay. */
@Entity('prompts')
@Index('prompts_by_token', ['token'], { unique: true, where: 'token IS NOT NULL' })
@Index('prompts_by_expiry', ['keep_until'])
export class PromptRow {
  @PrimaryColumn('text') realm_id!: string;
  @PrimaryColumn('text') id!: string;
  /** A remote server gets its response by the RemoteProtocol. A module of ours collects the answer from `Prompts`. */
  @Column('text') requester!: 'remote' | 'local';
  /** The `consent_request_uri` that opens it. */
  @Column('text', { nullable: true }) token!: string | null;
  @Expiry() @Column('timestamptz') keep_until!: Date;
  /** Null, with all else that is personal, once the subject is erased. */
  @Column('text', { nullable: true }) subject!: string | null;
  @Column('json', { nullable: true }) request!: PromptRequest | null;
  /** The bank's answer. */
  @Column('json', { nullable: true }) lookup!: Lookup | null;
  /** What a local requester was given, for a page that is not ours. */
  @Column('json', { nullable: true }) offer!: Presentation | null;

  /** A hash of the secret of the browser that opened it. */
  @Column('text', { nullable: true }) holder!: string | null;
  @Column('json', { nullable: true }) page!: Presentation | null;
  @Column('timestamptz', { nullable: true }) decide_by!: Date | null;

  @Column('json', { nullable: true }) answer!: Answer | null;
  /** The `consent_response` that was handed out. */
  @Column('text', { nullable: true }) response!: string | null;
  @Column('timestamptz', { nullable: true }) decided_at!: Date | null;
  /** What the response grants, if the decision was recorded with it. */
  @Column('uuid', { nullable: true }) grant_id!: string | null;
  /** In its place, for a response of an earlier release. */
  @Column('uuid', { nullable: true }) connection_id!: string | null;
}
