import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

@Entity('deleted_realms')
@Index('deleted_realms_by_expiry', ['keep_until'])
export class DeletedRealmRow {
  /** Of its id, which is deleted with all the rest. */
  @PrimaryColumn('text') digest!: string;
  @Column('timestamptz') deleted_at!: Date;
  @Column('timestamptz') keep_until!: Date;
}
