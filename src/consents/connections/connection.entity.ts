import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Client } from '../../clients/client.js';
import { visible } from '../../presentation/wording/text.js';
import type { Grant } from '../grants/grant.entity.js';
import type { Summary } from '../grants/summary.js';

/**
 * Ties together one person's grants to one client. Whatever adds to them holds this row. A withdrawal deletes it, and a
 * later grant makes one with a new id.
 */
@Entity('connections')
@Index('connections_by_subject', ['realm_id', 'subject', 'client_id'], { unique: true })
@Index('connections_by_client', ['realm_id', 'client_id'])
export class ConnectionRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') realm_id!: string;
  @Column('text') subject!: string;
  @Column('text') client_id!: string;
  @Column('timestamptz') first_granted_at!: Date;
  @Column('timestamptz') last_granted_at!: Date;
}

/** A connection with all that its active grants give. */
export interface Connection extends ConnectionRow, Summary {
  /** The latest of them, oldest first. */
  grants: Grant[];
  remembered: boolean;
}

/** The name that the person agreed to, though the client may have another by now. */
export const clientNameOf = ({ client_id, wording }: Connection, client?: Client): string =>
  wording.client_name ?? client?.document.client_name ?? visible(client_id);
