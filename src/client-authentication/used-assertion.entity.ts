import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

@Entity('used_assertions')
@Index('used_assertions_by_expiry', ['keep_until'])
export class UsedAssertionRow {
  /** A hash of the realm, the client and the `jti`, which may be of any length. */
  @PrimaryColumn('bytea') digest!: Buffer;
  @Column('timestamptz') keep_until!: Date;
}
