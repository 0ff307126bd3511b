import { expect, it, vi } from 'vitest';
import { Sweeper } from '../../src/platform/database/sweeper.js';
import { clientNamed } from '../support/authorizations.js';
import { withKeys } from '../support/clients.js';
import { keyPair } from '../support/keys.js';
import { logIn } from '../support/logins.js';
import { startPing } from '../support/ping.js';
import { startService } from '../support/service.js';

const ping = await startPing();
const key = keyPair();
const clients = [clientNamed('app', withKeys('app', [key]))];

/** Long keys make large indexes of few rows: each table, and each index that has the key, gets over 500 pages. */
const OTHERS = `FROM generate_series(1, 5000) n, LATERAL (
  SELECT 'a' || string_agg(md5(n || ' ' || part), '') AS name, now() + interval '1 day' AS later FROM generate_series(1, 26) part
) other`;
const FILL = {
  prompts: `(realm_id, id, requester, token, keep_until) SELECT 'alpha', name, 'remote', name, later`,
  saved_consents: `SELECT gen_random_uuid(), 'alpha', name, 'another-' || n % 2, '{}', '[]', now(), now(), NULL, gen_random_uuid()`,
  consent_events: `(id, realm_id, position, type, occurred_at, client_id, subject) SELECT gen_random_uuid(), 'alpha', -n, 'grant', now(), 'app', name`,
  connections: `SELECT gen_random_uuid(), 'alpha', name, 'another-' || n % 2, now(), now()`,
  grants: `SELECT gen_random_uuid(), 'alpha', name, 'another-' || n % 2, gen_random_uuid(), name, 'person', '[]', now(), now(), '[]', '[]', '[]', '[]', '[]', '{}', '{}', false, 'active', NULL, false`,
  connection_links: `SELECT name, 'alpha', name, NULL, NULL, name, NULL, later`,
  recent_revocations: `SELECT 'alpha', name, 'app', now(), later`,
  used_assertions: 'SELECT name::bytea, later',
  pushed_requests: `SELECT name, 'alpha', 'app', '{}', false, later, later`,
  authorizations: `SELECT name, 'alpha', 'app', 'consent', NULL, '{}', later`,
};

async function started() {
  const service = await startService(null);
  await service.admin('PUT', '/alpha', ping.realm('alpha', { saved_by: 'service' }, { clients }));
  for (const table of Object.keys(FILL))
    await service.sql(`ALTER TABLE ${table} SET (autovacuum_enabled = off)`);
  return service;
}

async function fill(service) {
  for (const [table, rows] of Object.entries(FILL))
    await service.sql(`INSERT INTO ${table} ${rows} ${OTHERS}`);
}

/** The pages that `work` reads of each table and index. It stops the service, whose connections then report. */
async function pagesRead(service, work) {
  const others =
    'SELECT FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()';
  const closed = (connections) =>
    vi.waitUntil(async () => (await service.sql(connections)).length === 0, 10_000);
  await closed(`${others} AND application_name = ''`);
  await service.sql('SELECT pg_stat_reset()');
  await work();
  await service.stop();
  await closed(others);
  const reads = await service.sql(`
    SELECT relname AS name, (heap_blks_hit + heap_blks_read)::int AS pages FROM pg_statio_user_tables
    UNION ALL SELECT indexrelname, (idx_blks_hit + idx_blks_read)::int FROM pg_statio_user_indexes`);
  return Object.fromEntries(reads.map(({ name, pages }) => [name, pages]));
}

it.each(['never analysed', 'analysed while empty', 'analysed once full'])(
  'reads a few pages for each login from tables that have filled since the first, and were %s',
  async (state) => {
    const service = await started();
    // Were a statement prepared, Postgres would settle on a plan for it at its sixth use.
    const sixLogins = async (name) => {
      for (let index = 0; index < 6; index++) {
        await logIn(service, ping, key, `${name}-${index}`);
        await service.app.get(Sweeper).sweep();
      }
    };
    if (state === 'analysed while empty') await service.sql('VACUUM ANALYZE');
    await sixLogins('early');
    await fill(service);
    if (state === 'analysed once full') await service.sql('ANALYZE');

    const pages = await pagesRead(service, () => sixLogins('late'));
    expect(pages.saved_consents_by_subject).toBeGreaterThan(100);
    expect(Object.entries(pages).filter(([, count]) => count > 2500)).toEqual([]);
  },
);

it('erases a subject and clears a large realm by scanning, not row by row through an index', async () => {
  const service = await started();
  await fill(service);
  await service.sql('ANALYZE');
  const pages = await pagesRead(service, async () => {
    expect((await service.admin('DELETE', '/alpha/subjects/someone')).status).toBe(204);
    expect((await service.admin('DELETE', '/alpha')).status).toBe(204);
  });
  expect(pages.prompts).toBeGreaterThan(1000);
  expect(pages.prompts_pkey).toBeLessThan(500);
});

it("lists a busy person's connections without a scan of the history, whatever its statistics say", async () => {
  const service = await started();
  await service.sql(`INSERT INTO consent_events (id, realm_id, type, occurred_at, client_id, subject, facts)
    SELECT gen_random_uuid(), 'alpha', 'grant', now(), 'app', 'busy', ('{"connection_id":"' || name || '"}')::json ${OTHERS}`);
  await service.sql('ANALYZE');
  await service.app.get(Sweeper).sweep();
  await service.stop();
  await service.sql('VACUUM consent_events');
  const fresh = await service.sibling();
  const pages = await pagesRead(fresh, async () => {
    expect((await fresh.api('GET', '/alpha/connections?subject=busy')).status).toBe(200);
  });
  expect(pages.consent_events).toBeLessThan(50);
});
