import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Expiry } from '../../platform/database/expiry.js';

/** How a client came to have no document. */
export type Departure = 'deleted' | 'left_file';

/** When the id of a client or of a realm last started afresh. One that never has, has no row. */
@Entity('generations')
@Index('generations_by_revision', ['realm_id', 'since'])
@Index('generations_by_expiry', ['keep_until'])
export class GenerationRow {
  /** A realm's own row must outlast the realm and not name it. So this is empty, and `client_id` is a digest of its id. */
  @PrimaryColumn('text') realm_id!: string;
  @PrimaryColumn('text') client_id!: string;
  /** A flow that began from documents of an earlier revision belongs to an earlier generation. */
  @Column('bigint') since!: string;
  /** So does a request that the server signed before this. */
  @Column('timestamptz', { nullable: true }) began_at!: Date | null;
  /** Null while the client has a document. */
  @Column('text', { nullable: true }) departure!: Departure | null;
  /** Null for a client's row, which goes with its realm. */
  @Expiry() @Column('timestamptz', { nullable: true }) keep_until!: Date | null;
}
