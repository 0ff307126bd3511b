import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { RequestedClaim } from '../oauth/requested-claim.dto.js';
import type { Access, Transaction, Wording } from './access.js';

/** All that one person has granted one client. A withdrawal deletes the row, and a later grant makes one with a new id. */
@Entity('connections')
@Index('connections_by_subject', ['realm_id', 'subject', 'client_id'], { unique: true })
@Index('connections_by_client', ['realm_id', 'client_id'])
export class ConnectionRow implements Access {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') realm_id!: string;
  @Column('text') subject!: string;
  @Column('text') client_id!: string;
  @Column('timestamptz') first_granted_at!: Date;
  @Column('timestamptz') last_granted_at!: Date;
  @Column('json') scopes!: string[];
  @Column('json') claims!: RequestedClaim[];
  @Column('json') transactions!: Transaction[];
  @Column('json') wording!: Wording;
  @Column('boolean') abridged!: boolean;
}

export type Connection = Readonly<ConnectionRow>;
