import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Expiry } from '../platform/database/expiry.js';
import type { DeliveryResult } from './webhooks.dto.js';

/** How far one of a realm's `webhooks` has got. Its URL and secrets are in the realm's document. */
@Entity('webhook_endpoints')
@Index('webhook_endpoints_by_expiry', ['keep_until'], { where: 'keep_until IS NOT NULL' })
export class EndpointRow {
  @PrimaryColumn('text') realm_id!: string;
  @PrimaryColumn('text') id!: string;
  /** Of the realm's document when it was last stored. An instance that has an older one in memory may not send. */
  @Column('bigint') revision!: string;
  /** A fingerprint of the URL, the secrets and the headers, which shows when they change. */
  @Column('text') destination!: string;

  /** The position in the feed up to which every event is dealt with. */
  @Column('bigint') position!: string;
  @Column('bigint') expired_events!: string;
  /** Since the last success. */
  @Column('integer') failures!: number;
  /** Null once the endpoint has answered 410 Gone. */
  @Column('timestamptz', { nullable: true }) next_attempt_at!: Date | null;
  @Column('json', { nullable: true }) last_result!: DeliveryResult | null;

  /** The lease: a random id for each batch of deliveries. */
  @Column('uuid', { nullable: true }) holder!: string | null;
  @Column('timestamptz', { nullable: true }) held_until!: Date | null;
  /** Set while the endpoint is out of CONFIG_FILE. */
  @Expiry() @Column('timestamptz', { nullable: true }) keep_until!: Date | null;
}

export type EndpointKey = Pick<EndpointRow, 'realm_id' | 'id'>;
