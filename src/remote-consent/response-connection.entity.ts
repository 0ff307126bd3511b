import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** The connection that a consent response's grant joined. The response is repeated only while that exists. */
@Entity('response_connections')
@Index('response_connections_by_expiry', ['keep_until'])
export class ResponseConnectionRow {
  @PrimaryColumn('text') realm_id!: string;
  @PrimaryColumn('text') request_id!: string;
  /** Null if the response granted nothing. */
  @Column('uuid', { nullable: true }) connection_id!: string | null;
  @Column('timestamptz') keep_until!: Date;
}
