import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { startReceiver } from '../support/webhooks.js';
import { expectDeliveredInOrder } from './deliveries.js';
import { startFleet } from './fleet.js';
import { Postgres } from './postgres.js';
import { REALM, Traffic } from './traffic.js';

/** What is single-use is tried again after each round, before it would expire anyway. */
const ROUND = 2400;
const FLOWS = Number(process.env.FLOWS ?? ROUND);
if (!Number.isInteger(FLOWS) || FLOWS < 1000) throw new Error('FLOWS must be a whole number, at least 1000');
const FLOWS_BETWEEN_KILLS = Math.max(100, FLOWS / 100);

it(
  `loses nothing acknowledged and uses nothing twice in ${FLOWS} flows, while instances and Postgres are killed`,
  { timeout: Math.min(900_000 + FLOWS * 100, 2 ** 31 - 1) },
  async ({ onTestFinished }) => {
    const postgres = await new Postgres().start();
    const receiver = await startReceiver();
    const fleet = await startFleet({ ...REALM, webhooks: [receiver.webhook()] }, postgres.url);
    onTestFinished(() => fleet.stop().then(() => postgres.stop()));
    const traffic = await Traffic.to(fleet, { shortLived: true });
    const began = performance.now();

    const kills = { instances: 0, postgres: 0 };
    const killInstance = () => fleet.kill(kills.instances++ % 2);
    async function killPostgres() {
      await postgres.crash();
      await fleet.readinessBecomes(200);
      kills.postgres++;
    }

    let [turn, due] = [0, FLOWS_BETWEEN_KILLS];
    async function killInTurnUntil(count) {
      for (; traffic.done < count; await sleep(20)) {
        if (traffic.done < due) continue;
        await (turn++ % 2 ? killPostgres() : killInstance());
        due = traffic.done + FLOWS_BETWEEN_KILLS;
      }
    }

    while (traffic.done < FLOWS) {
      const count = Math.min(ROUND, FLOWS - traffic.done);
      await Promise.all([killInTurnUntil(traffic.done + count), traffic.run(count)]);
      await killPostgres();
      await traffic.expectSingleUse();
    }
    await traffic.expectNothingLost(postgres.url);
    const deliveries = await expectDeliveredInOrder(receiver, postgres.url);

    const { decided, revoked, pushed, unanswered, restarted, issued } = traffic.flows;
    expect(Math.min(kills.instances, kills.postgres, unanswered, revoked.size)).toBeGreaterThanOrEqual(2);
    const grants = [...traffic.grants.acknowledged.values()].flat();
    const counts = ['active', 'expired', 'replaced', 'withdrawn'].map((status) => [
      `grants ${status}`,
      grants.filter((grant) => grant.status === status).length,
    ]);
    expect(counts.filter(([, count]) => count === 0)).toEqual([]);
    console.table({
      'consent flows': decided.size,
      revocations: revoked.size,
      ...Object.fromEntries(counts),
      'PAR flows': pushed.length,
      'instances killed': kills.instances,
      'Postgres killed': kills.postgres,
      'calls that got no answer or a 503': unanswered,
      'pages begun again after a lost answer': restarted,
      'issues whose answer was lost': [...issued.values()].filter((count) => count === 0).length,
      ...deliveries,
      seconds: Math.round((performance.now() - began) / 1000),
    });
  },
);
