import { Column, Entity, PrimaryColumn } from 'typeorm';

/**
 * The latest grant of one of a client's references. The row names nobody, so it outlasts that grant and an erasure,
 * and goes on refusing a one-time reference.
 */
@Entity('grant_references')
export class ReferenceRow {
  @PrimaryColumn('text') realm_id!: string;
  /** A hash of the client's id and the reference. */
  @PrimaryColumn('text') digest!: string;
  @Column('uuid') grant_id!: string;
  @Column('boolean') one_time!: boolean;
}
