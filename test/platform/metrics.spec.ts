import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Sweeper } from '../../src/platform/database/sweeper.js';
import { authorizationsAt, clientNamed, newSession, REQUEST } from '../support/authorizations.js';
import { assertionOf, withKeys } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { consentAt } from '../support/consent.js';
import { keyPair } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { startService } from '../support/service.js';

const key = keyPair();
const ping = await startPing();
const service = await startService([
  ping.realm(
    'alpha',
    { saved_lifetime_seconds: 60 },
    { key_rotation_seconds: 0, clients: [clientNamed('app', withKeys('app', [key]))] },
  ),
]);
const alpha = consentAt(service, ping, 'alpha');

async function scrape() {
  const lines = (await service.fetch('/metrics')).text
    .split('\n')
    .filter((line) => line && !line.startsWith('#'));
  return Object.fromEntries(
    lines.map((line) => /^(.*) (\S+)$/.exec(line)).map(([, series, value]) => [series, Number(value)]),
  );
}

it('starts every counter at zero, so that an alert sees its first event', async () => {
  const webhooks = [
    { id: 'main', url: 'https://hooks.example.com', secret: `whsec_${btoa('x'.repeat(32))}` },
  ];
  const fresh = await startService([{ id: 'alpha', issuer: ping.issuer, webhooks }]);
  const { text } = await fresh.fetch('/metrics');
  await fresh.stop();
  for (const name of text.match(/(?<=^# TYPE )consentry_\w+(?= counter)/gm))
    expect(text).toMatch(new RegExp(`^${name}{.*} 0$`, 'm'));
  for (const series of [
    'problems_total{code="database_unavailable"}',
    'problems_total{code="internal_error"}',
    'refusals_total{rule="consent_request.keys_unavailable"}',
    'decisions_total{route="POST /realms/:realm/par",outcome="refused"}',
    'fetches_total{owner="operator",outcome="timeout"}',
    'webhook_attempts_total{realm="alpha",endpoint="main",outcome="failed"}',
  ])
    expect(text).toContain(`consentry_${series} 0\n`);
});

it('counts latency, decisions, refusals by rule, events, fetches and the pool', async () => {
  await alpha.save();
  await alpha.decide({}, { decision: 'deny' });
  await alpha.ask({ aud: 'other' });
  for (const scope of ['read', 'read', 'admin'])
    await service.api('POST', '/alpha/scopes/evaluate', { client_id: 'app', params: { scope } });
  await service.api('POST', '/alpha/scopes/evaluate', {});

  const route = 'route="POST /v1/realms/:realm/scopes/evaluate"';
  expect(await scrape()).toMatchObject({
    [`consentry_http_request_duration_seconds_count{${route},status="200"}`]: 3,
    [`consentry_decisions_total{${route},outcome="allowed"}`]: 2,
    [`consentry_decisions_total{${route},outcome="refused"}`]: 1,
    'consentry_refusals_total{rule="scope.unknown"}': 1,
    'consentry_refusals_total{rule="consent_request.audience"}': 1,
    'consentry_problems_total{code="invalid_request"}': 1,
    'consentry_consent_events_total{type="grant"}': 1,
    'consentry_consent_events_total{type="denial"}': 1,
    'consentry_fetches_total{owner="operator",outcome="ok"}': 1,
    'consentry_database_connections{state="waiting"}': 0,
    process_resident_memory_bytes: expect.any(Number),
  });
});

it('gives the age of the keys in use', async () => {
  clock.advance(1000);
  const series = await scrape();
  expect(
    ['sig', 'enc'].map((use) =>
      Math.floor(series[`consentry_key_age_seconds{realm="alpha",use="${use}"}`] / 100),
    ),
  ).toEqual([10, 10]);
});

it('has the metrics that the docs list, and their alerts use no other', async () => {
  const { text } = await service.fetch('/metrics');
  const exposed = text.match(/(?<=^# TYPE consentry_)\w+/gm);
  const section = readFileSync('docs/operations.md', 'utf8').split('## Metrics and alerts')[1];
  expect(section.match(/(?<=^\| `)\w+/gm).sort()).toEqual(exposed.sort());
  expect(exposed).toEqual(expect.arrayContaining(section.match(/(?<=\(consentry_)\w+/g)));
});

it('makes no new series from what callers send', async () => {
  async function seriesAfter(noise) {
    await service.fetch(`/${noise}`, { method: noise === 'one' ? 'PATCH' : 'DELETE' });
    await service.fetch(`/realms/${noise}/jwks`);
    await service.api('POST', '/alpha/scopes/evaluate', { client_id: noise });
    return Object.keys(await scrape()).filter((series) => series.startsWith('consentry'));
  }
  expect(await seriesAfter('one')).toEqual(await seriesAfter('two'));
});

it('lets no table grow without bound: in time, the sweeper leaves only documents, keys, and grants with their proofs', async () => {
  const at = authorizationsAt(service, 'alpha');
  const { request_uri } = (
    await at.push({ ...REQUEST, ...(await assertionOf('app', key, { aud: ping.issuer })) })
  ).json;
  await at.send({ client_id: 'app', request_uri }, newSession());
  await service.sql(
    `INSERT INTO used_assertions SELECT sha256(n::text::bytea), now() FROM generate_series(1, 1200) n`,
  );
  const tablesInUse = async () => {
    const tables = (
      await service.sql(`SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1`)
    ).map(({ tablename }) => tablename);
    const used = await Promise.all(
      tables.map(async (table) => (await service.sql(`SELECT FROM ${table} LIMIT 1`)).length),
    );
    return tables.filter((_, index) => used[index]);
  };
  expect(await tablesInUse()).toEqual(
    expect.arrayContaining([
      'authorizations',
      'consent_events',
      'prompts',
      'pushed_requests',
      'saved_consents',
    ]),
  );

  clock.advance(8 * 366 * 86_400);
  await service.app.get(Sweeper).sweep();
  expect(await tablesInUse()).toEqual([
    'clients',
    'connections',
    'consent_event_feeds',
    'consent_events',
    'grants',
    'migrations',
    'realm_keys',
    'realms',
  ]);
  expect(
    await service.sql(
      `SELECT type FROM consent_events WHERE id::text NOT IN (SELECT json_array_elements_text(event_ids) FROM grants)`,
    ),
  ).toEqual([]);
});
