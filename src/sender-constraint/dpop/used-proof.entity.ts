import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

@Entity('used_proofs')
@Index('used_proofs_by_expiry', ['keep_until'])
export class UsedProofRow {
  /** A hash of the realm, the key's thumbprint and the `jti`, which may be of any length. */
  @PrimaryColumn('bytea') digest!: Buffer;
  @Column('timestamptz') keep_until!: Date;
}
