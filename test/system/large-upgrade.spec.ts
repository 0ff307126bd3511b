import { expect, it } from 'vitest';
import { consentry } from '../support/command.js';
import { sql } from '../support/database.js';
import { FORMATS } from '../upgrade/support/formats.js';
import { restore } from '../upgrade/support/upgrade.js';

const PEOPLE = 10_000;

/** Copies of one person's connection and event. With the padding, they take far more memory than the command is given. */
const MANY = `
  INSERT INTO public.connections
  SELECT gen_random_uuid(), realm_id, 'many-' || n, client_id, first_granted_at, last_granted_at, scopes,
    json_build_array(json_build_object('name', 'padding', 'value', repeat('x', 20000))), transactions, wording, abridged
  FROM public.connections, generate_series(1, ${PEOPLE}) n WHERE realm_id = 'bank' AND subject = 'plain';
  INSERT INTO public.consent_events (id, realm_id, type, occurred_at, client_id, subject, facts)
  SELECT gen_random_uuid(), realm_id, 'grant', last_granted_at, client_id, subject,
    json_build_object('connection_id', id, 'scopes', scopes, 'claims', claims)
  FROM public.connections WHERE subject LIKE 'many-%';`;

it('migrates in little memory, says how far it is, and starts afresh after a kill', async () => {
  const format = FORMATS.find(({ name }) => name === 'format-2');
  const env = await restore({ ...format, dump: format.dump + MANY });
  const migrate = () => consentry(['migrate'], env, { nodeArgs: ['--max-old-space-size=128'] });
  const count = async (rows) => (await sql(env.DATABASE_URL, `SELECT count(*)::int FROM ${rows}`))[0].count;
  const connections = await count('connections');

  const killed = migrate();
  expect(await killed.prints(/Converted 200 of (\d+) connections/)).toBe(String(connections));
  await killed.stop('SIGKILL');
  expect([
    await count(`connections WHERE wording IS NOT NULL`),
    await count(`pg_tables WHERE tablename = 'grants'`),
  ]).toEqual([connections, 0]);

  const again = migrate();
  expect(await again.exited, again.stderr).toBe(0);
  expect(again.stdout).toContain(`Converted ${connections} of ${connections} connections`);
  expect(await count(`grants WHERE subject LIKE 'many-%' AND json_array_length(event_ids) = 1`)).toBe(PEOPLE);
}, 180_000);
