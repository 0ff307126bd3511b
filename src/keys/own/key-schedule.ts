import type { Clock } from '../../platform/clock.js';
import { type KeyNeeds, KeyRing, type OwnKey, unmetNeeds } from './key-ring.js';

/** A key from a file has none of these times. */
export interface ScheduledKey extends OwnKey {
  created_at?: Date;
  /** Until then a signing key is published but not used, and an encryption key decrypts but is not published. */
  active_from?: Date;
  /** Set when the key is replaced. */
  expires_at?: Date | null;
}

export const isLasting = (key: ScheduledKey): boolean => !key.expires_at;

/** A realm's keys through time. Every instance works out the same ring from the same rows, with no further write. */
export class KeySchedule {
  private current?: { ring: KeyRing; until: number };

  /** Newest first. */
  constructor(
    private readonly keys: readonly ScheduledKey[],
    private readonly needs: KeyNeeds,
    private readonly clock: Clock,
  ) {}

  get ring(): KeyRing {
    const now = this.clock.now();
    if (!this.current || now.getTime() >= this.current.until) {
      const live = this.live(now);
      const isPending = ({ active_from = now }: ScheduledKey) => active_from > now;
      const changes = live
        .flatMap((key) => [key.active_from, key.expires_at])
        .flatMap((time) => (time && time > now ? time.getTime() : []));
      const ring = new KeyRing(
        [...live.filter((key) => !isPending(key)), ...live.filter(isPending)],
        this.needs,
      );
      this.current = { ring, until: Math.min(...changes) };
    }
    return this.current.ring;
  }

  live(now = this.clock.now()): ScheduledKey[] {
    return this.keys.filter(({ expires_at }) => !expires_at || expires_at > now);
  }

  meets(needs: KeyNeeds): boolean {
    return unmetNeeds(this.keys.filter(isLasting), needs).length === 0;
  }
}
