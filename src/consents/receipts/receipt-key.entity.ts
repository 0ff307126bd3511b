import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { JsonObject } from '../../platform/json.js';

/** The public half of a key that has signed a receipt. It is kept for good, wherever the private half lived. */
@Entity('receipt_keys')
export class ReceiptKeyRow {
  @PrimaryColumn('text') realm_id!: string;
  /** Of the whole JWK: a mounted key file may give a new key an old `kid`. */
  @PrimaryColumn('text') digest!: string;
  @Column('json') jwk!: JsonObject;
}
