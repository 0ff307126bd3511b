import { expect, it, vi } from 'vitest';
import { Sweeper } from '../../src/platform/database/sweeper.js';
import { authorizationsAt, clientNamed, newSession, REQUEST } from '../support/authorizations.js';
import { assertionOf, withKeys } from '../support/clients.js';
import { consentAt, scopes } from '../support/consent.js';
import { keyPair } from '../support/keys.js';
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
  consent_requests: `(realm_id, id, push_token, keep_until) SELECT 'alpha', name, name, later`,
  saved_consents: `SELECT gen_random_uuid(), 'alpha', name, 'another-' || n % 2, '{}', '[]', now(), now()`,
  consent_events: `(id, realm_id, position, type, occurred_at, client_id, subject) SELECT gen_random_uuid(), 'alpha', -n, 'grant', now(), 'app', name`,
  used_assertions: 'SELECT name::bytea, later',
  pushed_requests: `SELECT name, 'alpha', 'app', '{}', false, later, later`,
  authorizations: `SELECT name, 'alpha', 'app', 'consent', NULL, '{}', later`,
};

/** All that logins, their consents and the sweeper ask of the database. */
async function logIn(service, subject) {
  const [alpha, authorizations] = [consentAt(service, ping, 'alpha'), authorizationsAt(service, 'alpha')];
  const call = async (method, path, body = undefined) => {
    const { status, json } = await service.api(method, `/alpha/${path}`, body);
    expect(status).toBeLessThan(300);
    return json;
  };
  const asking = (...names) => ({ username: subject, clientId: 'app', scopes: scopes(...names) });

  await alpha.save(asking('read'));
  await alpha.save(asking('write'));
  const reused = await alpha.open(
    (await alpha.push(await alpha.request(asking('read')))).json.consent_request_uri,
  );
  expect(reused.asks).toBe(false);
  await call('POST', 'consents/check', { subject, client_id: 'app', scopes: ['read'] });
  for (const filter of [`subject=${subject}`, 'client_id=app', `subject=${subject}&client_id=app`, 'by id']) {
    const [{ id }] = (await call('GET', `consents?${filter === 'by id' ? `subject=${subject}` : filter}`))
      .items;
    await call('GET', `consents/${id}`);
    await call('DELETE', filter === 'by id' ? `consents/${id}` : `consents?${filter}`);
    await alpha.save(asking('read'));
  }
  const [event] = (await call('GET', `consent-events?subject=${subject}`)).items;
  await call('GET', `consent-events/${event.id}/receipt`);
  await call('GET', 'consent-events?limit=5');

  const pushed = await authorizations.push({
    ...REQUEST,
    ...(await assertionOf('app', key, { aud: ping.issuer })),
  });
  const session = newSession({ subject });
  const { json: asked } = await authorizations.send(
    { client_id: 'app', request_uri: pushed.json.request_uri },
    session,
  );
  const { json: issued } = await authorizations.allow(asked, session);
  expect((await authorizations.respond(issued)).json).toHaveProperty('redirect_to');
  await service.app.get(Sweeper).sweep();
}

it.each(['never analysed', 'analysed while empty', 'analysed once full'])(
  'reads a few pages for each login from tables that have filled since the first, and were %s',
  async (state) => {
    const service = await startService([ping.realm('alpha', { saved_by: 'service' }, { clients })]);
    for (const table of Object.keys(FILL))
      await service.sql(`ALTER TABLE ${table} SET (autovacuum_enabled = off)`);
    if (state === 'analysed while empty') await service.sql('VACUUM ANALYZE');
    // Left to itself, Postgres settles on a plan at a statement's sixth use.
    for (let index = 0; index < 6; index++) await logIn(service, `early-${index}`);

    for (const [table, rows] of Object.entries(FILL))
      await service.sql(`INSERT INTO ${table} ${rows} ${OTHERS}`);
    if (state === 'analysed once full') await service.sql('ANALYZE');
    const others = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()`;
    await vi.waitUntil(
      async () => (await service.sql(`${others} AND application_name = ''`)).length === 0,
      10_000,
    );
    await service.sql('SELECT pg_stat_reset()');
    for (let index = 0; index < 6; index++) await logIn(service, `late-${index}`);

    // A connection reports its counts as it closes, at the latest.
    await service.stop();
    await vi.waitUntil(async () => (await service.sql(others)).length === 0, 10_000);
    const reads = await service.sql(`
      SELECT relname AS name, (heap_blks_hit + heap_blks_read)::int AS pages FROM pg_statio_user_tables
      UNION ALL SELECT indexrelname, (idx_blks_hit + idx_blks_read)::int FROM pg_statio_user_indexes`);
    expect(reads.find(({ name }) => name === 'saved_consents_by_subject').pages).toBeGreaterThan(100);
    expect(reads.filter(({ pages }) => pages > 2500)).toEqual([]);
  },
);
