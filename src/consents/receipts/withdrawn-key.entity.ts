import { Entity, PrimaryColumn } from 'typeorm';

/** A receipt key that was marked compromised. An instance with an older key file may still hold it. */
@Entity('withdrawn_keys')
export class WithdrawnKeyRow {
  @PrimaryColumn('text') realm_id!: string;
  @PrimaryColumn('text') digest!: string;
}
