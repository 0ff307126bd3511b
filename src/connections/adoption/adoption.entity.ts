import { Column, Entity, PrimaryColumn } from 'typeorm';

/** How far a realm's earlier grants have been adopted. A realm that has no row is at the start of its history. */
@Entity('connection_adoptions')
export class AdoptionRow {
  @PrimaryColumn('text') realm_id!: string;
  /** The key of the last saved consent that was read. Null once all have been, and for a realm made since the upgrade. */
  @Column('text', { array: true, nullable: true }) after_consent!: string[] | null;
  /** A position in the feed. */
  @Column('bigint') after_position!: string;
  /** True from the upgrade until the end of the feed is first reached. */
  @Column('boolean') first_pass!: boolean;
}
