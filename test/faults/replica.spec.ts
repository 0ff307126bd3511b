import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { basic } from '../support/clients.js';
import { consentAt } from '../support/consent.js';
import { sql } from '../support/database.js';
import { relayTo } from '../support/relay.js';
import { startFleet } from './fleet.js';
import { Postgres } from './postgres.js';
import { ping, REALM, Traffic } from './traffic.js';

const PATIENTLY = { timeout: 30_000, interval: 100 };
vi.setConfig({ testTimeout: 300_000 });

/** The relay stands for the name or address that operators move to the new primary. */
async function startWithReplica() {
  const primary = await new Postgres().start();
  const replica = await primary.startReplica();
  const relay = await relayTo(primary.url);
  const fleet = await startFleet(REALM, relay.url);
  onTestFinished(() => fleet.stop().then(() => Promise.all([replica.stop(), primary.stop()])));
  return { primary, replica, relay, fleet };
}

it('stops trusting a primary that a switchover left up and read-only, and finds the new one', async () => {
  const { primary, replica, relay, fleet } = await startWithReplica();
  const [instance] = fleet.instances;
  const authenticate = () =>
    instance.api('POST', '/alpha/client-authentication', { authorization: basic('leaver', 'a secret') });
  const published = async () => (await instance.fetch('/realms/alpha/jwks')).json.keys.map(({ kid }) => kid);
  await instance.admin('PUT', '/alpha/clients/leaver', { client_id: 'leaver', client_secret: 'a secret' });
  expect((await authenticate()).json.allowed).toBe(true);
  const compromised = await published();

  await primary.handOverTo(replica);
  const newcomers = await startFleet(REALM, replica.url);
  await newcomers.instances[0].admin('DELETE', '/alpha/clients/leaver');
  await newcomers.instances[0].admin('POST', '/alpha/keys/rotate', { compromised: true });
  await newcomers.stop();

  await fleet.readinessBecomes(503);
  await vi.waitFor(async () => {
    expect(await authenticate()).toMatchObject({ status: 503, json: { code: 'database_unavailable' } });
    expect((await instance.fetch('/realms/alpha/jwks')).status).toBe(503);
  }, PATIENTLY);

  relay.moveTo(replica.url);
  await vi.waitUntil(async () => {
    const { status, json } = await authenticate();
    if (status !== 503)
      expect(json).toMatchObject({ allowed: false, rule: 'client_authentication.unknown_client' });
    return status !== 503;
  }, PATIENTLY);
  expect((await published()).filter((kid) => compromised.includes(kid))).toEqual([]);
  await fleet.readinessBecomes(200);
});

it('loses nothing and uses nothing twice in a switchover under load', async () => {
  const { primary, replica, relay, fleet } = await startWithReplica();
  const traffic = await Traffic.to(fleet);
  async function switchOver() {
    await vi.waitUntil(() => traffic.done > 100, 120_000);
    await primary.handOverTo(replica);
    // As docs/operations.md says. An instance that has yet to notice would not find what the other writes to the new primary.
    for (const instance of fleet.instances)
      await vi.waitUntil(async () => (await instance.fetch('/realms/alpha/jwks')).status === 503, PATIENTLY);
    relay.moveTo(replica.url);
  }

  await Promise.all([traffic.run(400), switchOver()]);
  await traffic.expectSingleUse();
  await traffic.expectNothingLost(replica.url);
  expect(traffic.flows.unanswered).toBeGreaterThan(0);
});

it('leaves no backend behind while a synchronous standby is lost, and acknowledges only what a standby has', async () => {
  const { primary, replica, fleet } = await startWithReplica();
  await primary.set('synchronous_standby_names', '*');
  const traffic = await Traffic.to(fleet);
  const abandoned = `SELECT FROM pg_stat_activity WHERE wait_event = 'SyncRep' AND query_start < now() - interval '6 s'`;

  async function loseStandby() {
    await vi.waitUntil(() => traffic.done > 100, 120_000);
    await replica.stop();
    await fleet.readinessBecomes(503);
    // Long enough for each connection to time out several times over.
    await sleep(12_000);
    expect(await sql(primary.url, abandoned)).toEqual([]);

    await primary.stop();
    await replica.start();
    const onStandby = await sql(replica.url, 'SELECT subject FROM consent_events');
    expect(onStandby.map(({ subject }) => subject)).toEqual(
      expect.arrayContaining([...traffic.flows.decided.keys()]),
    );
    await primary.start();
  }
  await Promise.all([traffic.run(400), loseStandby()]);
  await traffic.expectSingleUse();

  await vi.waitFor(() => traffic.expectNothingLost(replica.url), PATIENTLY);
});

it('does not give a second click, at another instance, the answer of a first that no standby confirmed', async () => {
  const { primary, replica, fleet } = await startWithReplica();
  await primary.set('synchronous_standby_names', '*');
  const page = await consentAt(fleet.instances[0], ping, 'alpha').ask();
  await replica.stop();
  const first = page.submit();
  await sleep(500);
  page.visitor.service = fleet.instances[1];
  const clicks = await Promise.all([first, page.submit()]);
  expect(clicks.map(({ status }) => status)).toEqual([503, 503]);
});
