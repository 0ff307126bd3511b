import { Column, Entity, PrimaryColumn } from 'typeorm';
import { Expiry } from '../../platform/database/expiry.js';
import type { Use } from '../key.js';
import { Sealed } from '../sealed-column.js';

@Entity('realm_keys')
export class RealmKeyRow {
  @PrimaryColumn('text') realm_id!: string;
  @PrimaryColumn('text') kid!: string;
  @Column('text') use!: Use;
  @Column('text') alg!: string;
  @Column('text') @Sealed() sealed_jwk!: string;
  @Column('timestamptz') created_at!: Date;
  @Column('timestamptz') active_from!: Date;
  @Expiry() @Column('timestamptz', { nullable: true }) expires_at!: Date | null;
}
