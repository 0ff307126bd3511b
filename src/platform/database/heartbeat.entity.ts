import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Written only to see that a commit goes through. There are a few slots, so that instances seldom wait for each other. */
@Entity('heartbeats')
export class HeartbeatRow {
  @PrimaryColumn('smallint') slot!: number;
  @Column('timestamptz') beat_at!: Date;
}
