import { describe, expect, it } from 'vitest';
import { Sweeper } from '../../src/platform/database/sweeper.js';
import { clock } from '../support/clock.js';
import { connectionsAt } from '../support/connections.js';
import { consentAt, scopes } from '../support/consent.js';
import { dump as everyRow } from '../support/database.js';
import { FORMATS } from './support/formats.js';
import { standInWith } from './support/stand-in.js';
import { upgrade } from './support/upgrade.js';

describe('connections of the grants that 0.1.0 recorded', async () => {
  const [format] = FORMATS;
  const { saved, events, test_keys } = format.recorded;
  const ping = await standInWith(test_keys);
  const grantOf = (subject) => events.find((event) => event.type === 'grant' && event.subject === subject);

  /** Copies of one of its own events, as an instance of that release would write them. */
  const granting = (subject, client_id, count = 1, at = `'${clock.now().toISOString()}'`) =>
    `INSERT INTO public.consent_events (id, realm_id, type, occurred_at, client_id, subject, facts)
     SELECT gen_random_uuid(), realm_id, type, ${at}, '${client_id}', '${subject}', facts
     FROM public.consent_events, generate_series(1, ${count}) n WHERE id = '${grantOf('paying').id}';`;

  async function upgraded(before = '') {
    const service = await upgrade({ ...format, dump: format.dump + before });
    return {
      service,
      connections: connectionsAt(service, 'alpha'),
      sweep: () => service.app.get(Sweeper).sweep(),
    };
  }

  it('has every one, remembered, forgotten or neither, in the words of the time', async () => {
    const { connections } = await upgraded();
    for (const [subject, remembered] of [
      [saved.lasting.username, true],
      ['revoked', false],
      ['paying', false],
      ['finished', false],
    ]) {
      const { client_id, shown, scopes, claims, authorization_details = [], occurred_at } = grantOf(subject);
      expect(await connections.list(subject)).toMatchObject([
        {
          client_id,
          client_name: shown.client.name,
          scopes,
          claims,
          authorization_details,
          remembered,
          first_granted_at: occurred_at,
          last_granted_at: occurred_at,
        },
      ]);
      const page = await connections.open(subject);
      for (const { description } of shown.scopes) expect(page.shown).toContain(description);
    }
    expect(await connections.list('erased')).toEqual([]);
  });

  it('has a saved consent whose event has passed the retention', async () => {
    const { username } = saved.expiring;
    const { connections } = await upgraded(
      `DELETE FROM public.consent_events WHERE subject = '${username}';`,
    );
    expect(await connections.list(username)).toMatchObject([
      { client_id: 'brief', scopes: ['openid', 'read', 'write'], remembered: true },
    ]);
  });

  it('reads a long history once, at the start, and not to list it', async () => {
    const { service, connections } = await upgraded(
      granting('busy', 'app', 6000, 'to_timestamp(1790000000 + n)'),
    );
    await service.sql(`DELETE FROM consent_events`);
    const [{ first_granted_at, last_granted_at, authorization_details }] = await connections.list('busy');
    expect([first_granted_at, last_granted_at].map(Date.parse)).toEqual([1790000001000, 1790006000000]);
    expect(authorization_details).toEqual(grantOf('paying').authorization_details);
  });

  describe('while one of its instances is still running', () => {
    it('lists its grants at once, together with ours', async () => {
      const { service, connections } = await upgraded();
      await service.sql(granting('both', 'myClient'));
      clock.advance(5);
      await consentAt(service, ping, 'alpha').decide({
        username: 'both',
        client_name: 'Newer',
        scopes: scopes('more'),
      });
      expect(await connections.list('both')).toMatchObject([
        { client_name: 'Newer', scopes: ['openid', 'read', 'write', 'more'] },
      ]);
    });

    it('adopts them unasked too', async () => {
      const { service, sweep } = await upgraded();
      await service.sql(granting('late', 'myClient'));
      await sweep();
      expect(await service.sql(`SELECT FROM connections WHERE subject = 'late'`)).toHaveLength(1);
    });

    it('withdraws them for good', async () => {
      const { service, connections, sweep } = await upgraded();
      await service.sql(granting('late', 'myClient'));
      await connections.withdraw('late');
      await sweep();
      expect(await connections.list('late')).toEqual([]);
      expect((await connections.events('late')).at(-1)).toMatchObject({ withdrawn: true });
    });

    it('brings back none of an erased person or a deleted client', async () => {
      const { service, connections, sweep } = await upgraded();
      await service.admin('PUT', '/alpha/clients/passing', { client_secret: 'x'.repeat(32) });
      await service.sql(granting('forgotten-person', 'myClient') + granting('late', 'passing'));
      expect((await service.admin('DELETE', '/alpha/subjects/forgotten-person')).status).toBe(204);
      expect((await service.admin('DELETE', '/alpha/clients/passing')).status).toBe(204);
      await sweep();
      expect(await connections.list('late')).toEqual([]);
      expect(await everyRow(service.databaseUrl)).not.toContain('forgotten-person');
    });
  });
});
