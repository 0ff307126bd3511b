import { expect, it } from 'vitest';
import { emptyDatabase } from '../support/database.js';
import { startReceiver } from '../support/webhooks.js';
import { expectDeliveredInOrder } from './deliveries.js';
import { startFleet } from './fleet.js';
import { REALM, Traffic } from './traffic.js';

const KILLS = 2;
const FLOWS_PER_KILL = 300;

it(
  'delivers every acknowledged event in order, though both instances are killed in the middle of a delivery',
  { timeout: 600_000 },
  async ({ onTestFinished }) => {
    const [receiver, databaseUrl] = [await startReceiver(), await emptyDatabase()];
    const fleet = await startFleet({ ...REALM, webhooks: [receiver.webhook()] }, databaseUrl);
    onTestFinished(() => fleet.stop());
    const traffic = await Traffic.to(fleet);

    const unanswered = [];
    async function killBothDuringDelivery() {
      const due = receiver.deliveries.length + 30;
      await new Promise((resolve) => {
        receiver.answer = (response, { data }) =>
          receiver.deliveries.length === due ? resolve(unanswered.push(data.id)) : response.end();
      });
      await Promise.all([fleet.kill(0), fleet.kill(1)]);
    }
    while (unanswered.length < KILLS)
      await Promise.all([killBothDuringDelivery(), traffic.run(FLOWS_PER_KILL)]);

    await traffic.expectNothingLost(databaseUrl);
    const counts = await expectDeliveredInOrder(receiver, databaseUrl);
    for (const id of unanswered)
      expect(receiver.deliveries.filter(({ data }) => data.id === id).length).toBeGreaterThan(1);
    console.table({ 'kills of both instances': KILLS, ...counts });
  },
);
