import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Expiry } from '../platform/database/expiry.js';

/** A link to a person's own page, and then the session that it has become. Both secrets are stored as hashes. */
@Entity('connection_links')
@Index('connection_links_by_session', ['session_digest'], { unique: true })
@Index('connection_links_by_expiry', ['expires_at'])
export class LinkRow {
  @PrimaryColumn('text') digest!: string;
  @Column('text') realm_id!: string;
  @Column('text') subject!: string;
  @Column('text', { nullable: true }) locale!: string | null;
  @Column('text', { nullable: true }) return_to!: string | null;
  /** Null until the link is used. */
  @Column('text', { nullable: true }) session_digest!: string | null;
  /** The name of the client that was last withdrawn in the session, for the page that says so. */
  @Column('json', { nullable: true }) last_withdrawn!: { name: string } | null;
  /** Of the link, and then of the session. */
  @Expiry() @Column('timestamptz') expires_at!: Date;
}
