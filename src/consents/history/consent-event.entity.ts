import { Column, Entity, Generated, Index, PrimaryColumn } from 'typeorm';
import type { EventFacts, EventType } from './history.dto.js';

/** A trigger allows two changes and no other: giving an event its position, and erasing its subject. */
@Entity('consent_events')
@Index('consent_events_feed', ['realm_id', 'position'], { unique: true, where: 'position IS NOT NULL' })
@Index('consent_events_unplaced', ['realm_id', 'arrival'], { where: 'position IS NULL' })
@Index('consent_events_by_subject', ['realm_id', 'subject', 'position'])
export class ConsentEventRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') realm_id!: string;
  /** The order of writing, which is not the order of committing. */
  @Column('bigint') @Generated('increment') arrival!: string;
  /** The order of the feed, given after the commit. */
  @Column('bigint', { nullable: true }) position!: string | null;
  @Column('text') type!: EventType;
  @Column('timestamptz') occurred_at!: Date;
  @Column('text') client_id!: string;
  @Column('uuid', { nullable: true }) consent_id!: string | null;
  @Column('text', { nullable: true }) subject!: string | null;
  @Column('json', { nullable: true }) facts!: EventFacts | null;
}

@Entity('consent_event_feeds')
export class EventFeedRow {
  @PrimaryColumn('text') realm_id!: string;
  @Column('bigint') last_position!: string;
  /** The events up to here have passed the retention. Those that are left prove grants. */
  @Column('bigint', { default: 0 }) expired_position!: string;
}
