import { expect, vi } from 'vitest';
import { sql } from '../support/database.js';
import { isSignedWith } from '../support/webhooks.js';

/**
 * Waits for the receiver to have the whole history, and checks that it came in the feed's order. After a kill the
 * deliveries may go back and repeat, but never jump ahead. Returns the counts.
 */
export async function expectDeliveredInOrder(receiver, databaseUrl) {
  const events = (await sql(databaseUrl, 'SELECT id FROM consent_events ORDER BY position')).map(
    ({ id }) => id,
  );
  const ids = () => receiver.deliveries.map(({ data }) => data.id);
  await vi.waitUntil(() => ids().includes(events.at(-1)), {
    timeout: 120_000 + events.length * 10,
    interval: 250,
  });
  expect([...new Set(ids())]).toEqual(events);

  const placeOf = new Map(events.map((id, place) => [id, place]));
  const places = ids().map((id) => placeOf.get(id));
  expect(places.filter((place, index) => place > (places[index - 1] ?? -1) + 1)).toEqual([]);
  expect(receiver.deliveries.filter((delivery) => !isSignedWith(receiver.secret, delivery))).toEqual([]);
  return {
    'events delivered by webhook': events.length,
    'deliveries repeated': places.length - events.length,
  };
}
