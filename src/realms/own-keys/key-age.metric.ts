import { Injectable } from '@nestjs/common';
import { Gauge } from 'prom-client';
import type { ScheduledKey } from '../../keys/own/key-schedule.js';
import { Clock, epochSeconds } from '../../platform/clock.js';
import { Metrics } from '../../platform/metrics/metrics.js';
import { RealmRegistry } from '../realm.registry.js';

/** Shows a rotation that has stopped happening. A key from a file has no known age. */
@Injectable()
export class KeyAgeMetric {
  constructor(realms: RealmRegistry, clock: Clock, metrics: Metrics) {
    new Gauge({
      name: 'consentry_key_age_seconds',
      help: 'Age of the oldest key that a realm has in use',
      labelNames: ['realm', 'use'],
      registers: [metrics.registry],
      collect() {
        this.reset();
        for (const { id, keys } of realms.all()) {
          for (const use of ['sig', 'enc']) {
            const made = keys.inUse.flatMap((key: ScheduledKey) =>
              key.use === use && key.created_at ? epochSeconds(key.created_at) : [],
            );
            if (made.length > 0) this.set({ realm: id, use }, epochSeconds(clock.now()) - Math.min(...made));
          }
        }
      },
    });
  }
}
