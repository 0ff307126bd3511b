import { Column, Entity, JoinColumn, ManyToOne, PrimaryColumn } from 'typeorm';
import { RealmRow } from './realm.entity.js';

/** How a client came to have no document. */
export type Departure = 'deleted' | 'left_file';

/** In place of a client id, for the row about the realm itself. */
export const WHOLE_REALM = '';

/** When a realm or a client last started afresh. One that never has, has no row. */
@Entity('generations')
export class GenerationRow {
  @PrimaryColumn('text') realm_id!: string;
  @PrimaryColumn('text') client_id!: string;
  /** A flow that began from documents of an earlier revision is one of an earlier namesake. */
  @Column('bigint') since!: string;
  /** So is a request that the server signed before this. */
  @Column('timestamptz', { nullable: true }) began_at!: Date | null;
  /** Null while the client has a document. */
  @Column('text', { nullable: true }) departure!: Departure | null;

  @ManyToOne(() => RealmRow, { onDelete: 'CASCADE' })
  @JoinColumn({ name: 'realm_id', foreignKeyConstraintName: 'generations_realm_id_fkey' })
  realm?: RealmRow;
}
