import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Expiry } from '../platform/database/expiry.js';
import type { JsonObject } from '../platform/json.js';

@Entity('pushed_requests')
@Index('pushed_requests_by_expiry', ['keep_until'])
export class PushedRequestRow {
  @PrimaryColumn('text') id!: string;
  @Column('text') realm_id!: string;
  @Column('text') client_id!: string;
  /** Null once the request is spent. */
  @Column('json', { nullable: true }) params!: JsonObject | null;
  @Column('boolean') signed!: boolean;
  /** Of the client's document. Null in a row that 0.1.0 wrote. */
  @Column('bigint', { nullable: true }) revision!: string | null;
  /** By when the browser must arrive. */
  @Column('timestamptz') expires_at!: Date;
  /** By when any authorization that began with it has ended. */
  @Expiry() @Column('timestamptz') keep_until!: Date;
}
