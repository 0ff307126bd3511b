import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Expiry } from '../platform/database/expiry.js';

@Entity('used_assertions')
@Index('used_assertions_by_expiry', ['keep_until'])
export class UsedAssertionRow {
  /** A hash of the realm, the client and the `jti`, which may be of any length. */
  @PrimaryColumn('bytea') digest!: Buffer;
  @Expiry() @Column('timestamptz') keep_until!: Date;
}
