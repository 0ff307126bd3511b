import { Injectable } from '@nestjs/common';
import { InjectDataSource, InjectRepository } from '@nestjs/typeorm';
import { randomInt } from 'node:crypto';
import { DataSource, Repository } from 'typeorm';
import { messageOf } from '../quote.js';
import { MONITOR, getPool } from './connection.js';
import { outage } from './faults.js';
import { HeartbeatRow } from './heartbeat.entity.js';

const SLOTS = 64;

/** With the pause between two heartbeats, this is less than a commit waits before it is cancelled. */
const STANDBY_WAIT_MS = 1500;

export const READ_ONLY = 'the server is read-only: it is a standby, or default_transaction_read_only is on';

/** Makes sure that the server which answers is one whose word counts: the primary, with its commits going through. */
@Injectable()
export class Primary {
  constructor(
    @InjectRepository(HeartbeatRow, MONITOR) private readonly heartbeats: Repository<HeartbeatRow>,
    @InjectDataSource(MONITOR) private readonly monitor: DataSource,
    private readonly main: DataSource,
  ) {
    // The monitor connects anew only after trouble, and may then reach another server than the pool's connections did.
    getPool(monitor).on('connect', () => getPool(main).distrustConnections());
  }

  /** Throws an outage unless the monitor's connection is to a working primary. */
  async confirm(): Promise<void> {
    const [server] = await this.monitor.query<[{ read_only: boolean; synchronous: boolean }]>(
      `SELECT current_setting('transaction_read_only')::boolean AS read_only, current_setting('synchronous_standby_names') <> '' AS synchronous`,
    );
    if (server.read_only) {
      // After a switchover, a new connection finds the new primary.
      getPool(this.monitor).distrustConnections();
      throw outage(READ_ONLY);
    }
    // A commit that timed out waiting for a standby is visible here, though a failover would lose it. So reading stops
    // before that can happen, and goes on when the standby has confirmed a later commit.
    if (server.synchronous) {
      getPool(this.main).suspendIn(STANDBY_WAIT_MS);
      await this.commitOnce();
    }
    getPool(this.main).resume();
  }

  async commitOnce(): Promise<void> {
    try {
      await this.heartbeats.upsert({ slot: randomInt(SLOTS), beat_at: () => 'now()' }, ['slot']);
    } catch (error) {
      throw outage(`a write was not confirmed, as when a synchronous standby is lost: ${messageOf(error)}`);
    }
  }
}
