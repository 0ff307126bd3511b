import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Expiry } from '../../platform/database/expiry.js';

@Entity('used_proofs')
@Index('used_proofs_by_expiry', ['keep_until'])
export class UsedProofRow {
  /** A hash of the realm, the key's thumbprint and the `jti`, which may be of any length. */
  @PrimaryColumn('bytea') digest!: Buffer;
  @Expiry() @Column('timestamptz') keep_until!: Date;
}
