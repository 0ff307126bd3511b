import { describe, expect, it, onTestFinished } from 'vitest';
import { consentry } from '../support/command.js';
import { sql } from '../support/database.js';
import { clientOf } from '../support/service.js';
import { FORMATS } from './support/formats.js';
import { freePort } from './support/free-port.js';
import { restore } from './support/upgrade.js';

describe.each(FORMATS)('the dump of $name', (format) => {
  it('has rows in every table, and in every state that the tests go on from', async () => {
    const { DATABASE_URL } = await restore(format);
    const tables = await sql(DATABASE_URL, `SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
    const wanted = [
      ...tables.map(({ tablename }) => tablename),
      ...['config', 'api', 'retired'].map((source) => `realms WHERE source = '${source}'`),
      ...['grant', 'denial', 'reuse', 'revocation'].map((type) => `consent_events WHERE type = '${type}'`),
      ...['authenticate', 'consent', 'issue'].map((step) => `authorizations WHERE step = '${step}'`),
      ...[
        ['clients', 'sealed_secrets'],
        ['realm_keys', 'expires_at'],
        ['saved_consents', 'expires_at'],
        ['consent_events', 'position'],
        ['consent_events', 'subject'],
        ['consent_requests', 'holder'],
        ['consent_requests', 'response'],
        ['pushed_requests', 'params'],
      ].flatMap(([table, column]) => ['NULL', 'NOT NULL'].map((is) => `${table} WHERE ${column} IS ${is}`)),
    ];
    const missing = [];
    for (const rows of wanted)
      if ((await sql(DATABASE_URL, `SELECT FROM ${rows}`)).length === 0) missing.push(rows);
    expect(missing).toEqual([]);
  });

  // The built command has the real clock, so this looks only at what does not expire.
  it('is upgraded as the docs say: migrate, then serve with the same settings and file', async () => {
    const env = { ...(await restore(format)), PORT: await freePort() };
    const migration = consentry(['migrate'], env);
    expect(await migration.exited, migration.stderr).toBe(0);

    const command = consentry(['serve'], env);
    onTestFinished(() => command.stop());
    await command.ready();
    const service = clientOf(`http://127.0.0.1:${env.PORT}`);
    const { realms, bank } = format.recorded;
    const documents = Object.values(realms).map(({ document }) => document);
    // The document of `bank` names servers that each test replaces with its own.
    expect((await service.admin('GET', '')).json.items).toMatchObject(
      [...documents, ...(bank ? [{ id: 'bank' }] : [])].toSorted((a, b) => a.id.localeCompare(b.id)),
    );
  });
});
