import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { authorizationsAt, clientNamed } from '../support/authorizations.js';
import { withKeys } from '../support/clients.js';
import { consentAt } from '../support/consent.js';
import { sql } from '../support/database.js';
import { keyPair } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { startCluster } from './cluster.js';
import { Flows } from './flows.js';

const FLOWS = 2400;
const WORKERS = 12;
const FLOWS_BETWEEN_KILLS = 100;
/** A pushed request is redeemed this many pushes later, so that a kill falls in between. */
const LAG = 150;

async function inParallel(count, work) {
  let next = 0;
  const worker = async () => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: WORKERS }, worker));
}

it(
  'loses nothing acknowledged and uses nothing twice while instances and Postgres are killed',
  { timeout: 900_000 },
  async ({ onTestFinished }) => {
    const [ping, key] = [await startPing(), keyPair()];
    const app = clientNamed('app', withKeys('app', [key], { implied_consent: true }));
    const cluster = await startCluster(
      ping.realm('alpha', {}, { par: { lifetime_seconds: 1800 }, clients: [app] }),
    );
    onTestFinished(() => cluster.stop());
    const flows = new Flows(
      cluster.instances,
      ping,
      await consentAt(cluster.instances[0], ping, 'alpha').jwks(),
      key,
    );
    const began = performance.now();

    let [done, redeemed, running, cursor] = [0, 0, true, ''];
    const kills = { instances: 0, postgres: 0 };
    const followed = [];
    async function redeemNext() {
      const { issues, doubt } = await flows.redeem(flows.pushed[redeemed++]);
      if (!doubt) expect(issues).toBe(1);
    }
    async function follow() {
      const { json } = (
        await flows.persist((instance) =>
          instance.api('GET', `/alpha/consent-events?limit=1000&cursor=${cursor}`),
        )
      ).answer;
      followed.push(...json.items.map(({ id }) => id));
      cursor = json.next_cursor;
      if (json.has_more) await follow();
    }
    async function killInTurn() {
      for (let round = 0, due = FLOWS_BETWEEN_KILLS; running; await sleep(20)) {
        if (done < due) continue;
        await (round % 2 ? cluster.killPostgres() : cluster.killInstance((round / 2) % 2));
        kills[round++ % 2 ? 'postgres' : 'instances']++;
        due = done + FLOWS_BETWEEN_KILLS;
      }
    }
    await Promise.all([
      inParallel(FLOWS, async (number) => {
        await (number % 2 ? flows.push() : flows.consent(number));
        if (flows.pushed.length - redeemed > LAG) await redeemNext();
        done++;
      }).finally(() => (running = false)),
      killInTurn(),
      (async () => {
        while (running) await follow().then(() => sleep(200));
      })(),
    ]);
    await cluster.killPostgres();
    kills.postgres++;
    await inParallel(flows.pushed.length - redeemed, redeemNext);
    await follow();

    // Every acknowledged decision and revocation is there, once, and nothing else is.
    const events = await sql(
      cluster.databaseUrl,
      'SELECT id, subject, type FROM consent_events ORDER BY position',
    );
    const acknowledged = [...flows.decided].flatMap(([subject, allowed]) => [
      `${subject} ${allowed ? 'grant' : 'denial'}`,
      ...(flows.revoked.has(subject) ? [`${subject} revocation`] : []),
    ]);
    expect(events.map(({ subject, type }) => `${subject} ${type}`).sort()).toEqual(acknowledged.sort());
    const saved = await sql(cluster.databaseUrl, 'SELECT subject FROM saved_consents');
    expect(saved.map(({ subject }) => subject).sort()).toEqual(
      [...flows.decided]
        .filter(([subject, allowed]) => allowed && !flows.revoked.has(subject))
        .map(([subject]) => subject)
        .sort(),
    );
    expect(followed).toEqual(events.map(({ id }) => id));

    // Nothing single-use works again.
    await inParallel(flows.pushed.length, async (index) => {
      expect((await flows.redeem(flows.pushed[index])).issues).toBe(0);
      const { answer } = await flows.persist((instance) =>
        authorizationsAt(instance, 'alpha').push(flows.spentAssertions[index]),
      );
      expect(answer.json.error_description).toBe('JWT has already been used');
    });
    expect(Math.max(...flows.issued.values())).toBe(1);

    expect(flows.decided.size + flows.pushed.length).toBe(FLOWS);
    expect(
      Math.min(kills.instances, kills.postgres, flows.unanswered, flows.revoked.size),
    ).toBeGreaterThanOrEqual(3);
    console.table({
      'consent flows': flows.decided.size,
      revocations: flows.revoked.size,
      'PAR flows': flows.pushed.length,
      'instances killed': kills.instances,
      'Postgres killed': kills.postgres,
      'calls that got no answer or a 503': flows.unanswered,
      'pages begun again after a lost answer': flows.restarted,
      'issues whose answer was lost': [...flows.issued.values()].filter((count) => count === 0).length,
      seconds: Math.round((performance.now() - began) / 1000),
    });
  },
);
