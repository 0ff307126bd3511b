import { describe, expect, it, vi } from 'vitest';
import { clientNamed } from '../support/authorizations.js';
import { withKeys } from '../support/clients.js';
import { consentry } from '../support/command.js';
import { consentAt } from '../support/consent.js';
import { emptyDatabase, holding, lockWaiters, sql, untilLockWait } from '../support/database.js';
import { keyPair } from '../support/keys.js';
import { logIn } from '../support/logins.js';
import { startPing } from '../support/ping.js';
import { ADMIN_TOKEN, clientOf, ENCRYPTION_SECRET, SERVICE_TOKEN } from '../support/service.js';
import { pgBouncerBefore } from './pgbouncer.js';

const [ping, key] = [await startPing(), keyPair()];
const realm = ping.realm(
  'alpha',
  { saved_by: 'service' },
  { clients: [clientNamed('app', withKeys('app', [key]))] },
);

describe.each(['session', 'transaction'])('through PgBouncer in %s mode', async (mode) => {
  const direct = await emptyDatabase();
  const env = {
    PORT: '0',
    DATABASE_URL: await pgBouncerBefore(direct, mode),
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
    ADMIN_TOKENS: ADMIN_TOKEN,
    SERVICE_TOKENS: SERVICE_TOKEN,
  };
  let service;

  it('migrates once, though two commands race, and starts', async () => {
    const commands = [consentry(['migrate'], env), consentry(['migrate'], env)];
    expect(await Promise.all(commands.map(({ exited }) => exited))).toEqual([0, 0]);
    expect(commands.filter(({ stdout }) => stdout.includes('Applied'))).toHaveLength(1);
    service = clientOf(await consentry(['serve'], env).ready());
    expect((await service.admin('PUT', '/alpha', realm)).status).toBe(201);
    expect(await consentry(['doctor'], env).exited).toBe(0);
  });

  it('serves logins, also many at once, and after a column is added', async () => {
    await logIn(service, ping, key, 'before');
    await sql(direct, 'ALTER TABLE saved_consents ADD COLUMN note text');
    await logIn(service, ping, key, 'after');
    const answers = await Promise.all(
      Array.from({ length: 40 }, () => consentAt(service, ping, 'alpha').save()),
    );
    expect(answers.filter(({ decision }) => decision)).toHaveLength(40);
    expect((await service.admin('DELETE', '/alpha/subjects/after')).status).toBe(204);
  });

  it('ends a statement in Postgres when it times out', async () => {
    await holding(direct, 'LOCK saved_consents');
    const listing = service.api('GET', '/alpha/consents');
    await untilLockWait(direct);
    expect((await listing).json.code).toBe('database_unavailable');
    await vi.waitUntil(async () => (await lockWaiters(direct)) === 0, 5000);
  });

  it("leaves nothing in the pooler's connections", async () => {
    // Postgres goes on naming the session as the source of an isolation level that was one transaction's alone.
    const leftBehind = `SELECT name FROM pg_settings WHERE source = 'session' AND name <> 'application_name'
        AND (name, setting) <> ('transaction_isolation', current_setting('default_transaction_isolation'))
      UNION ALL SELECT name FROM pg_prepared_statements
      UNION ALL SELECT 'a lock' FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()`;
    const found = await Promise.all(Array.from({ length: 8 }, () => sql(env.DATABASE_URL, leftBehind)));
    expect(found.flat()).toEqual([]);
  });
});
