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
  const granting = (subject, client_id, count = 1, at = `'${format.recorded.recorded_at}'`) =>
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

  it('reads a long history once, in the migration, and not to list it', async () => {
    const { service, connections } = await upgraded(
      granting('busy', 'app', 6000, 'to_timestamp(1790000000 + n)'),
    );
    await service.sql(`DELETE FROM consent_events`);
    const [{ first_granted_at, last_granted_at, authorization_details }] = await connections.list('busy');
    expect([first_granted_at, last_granted_at].map(Date.parse)).toEqual([1790000001000, 1790006000000]);
    expect(authorization_details).toEqual(grantOf('paying').authorization_details);
  });

  it('adds a later grant to the connection that it has made', async () => {
    const { service, connections } = await upgraded(granting('both', 'myClient'));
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

  it('withdraws and erases them for good', async () => {
    const { service, connections, sweep } = await upgraded(
      granting('late', 'myClient') + granting('forgotten-person', 'myClient'),
    );
    await connections.withdraw('late');
    expect((await service.admin('DELETE', '/alpha/subjects/forgotten-person')).status).toBe(204);
    await sweep();
    expect(await connections.list('late')).toEqual([]);
    expect((await connections.events('late')).at(-1)).toMatchObject({ withdrawn: true });
    expect(await everyRow(service.databaseUrl)).not.toContain('forgotten-person');
  });
});

describe('the grants of 0.1.0 that 0.2.0 had yet to make connections of', () => {
  const format = FORMATS.find(({ name }) => name === 'format-2');
  /** An instance of 0.1.0 that ran beside 0.2.0 wrote events with no `connection_id`, and no connection. */
  const granting = (subject, client_id, at) => `
    INSERT INTO public.consent_events (id, realm_id, type, occurred_at, client_id, subject, facts)
    VALUES (gen_random_uuid(), 'alpha', 'grant', '${at}', '${client_id}', '${subject}', '{"scopes":["more"],"claims":[],"shown":{}}');`;
  const at = format.recorded.recorded_at;
  const upgraded = async (before) =>
    connectionsAt(await upgrade({ ...format, dump: format.dump + before }), 'alpha');

  it('are listed, together with those of 0.2.0', async () => {
    const connections = await upgraded(
      granting('late', 'myClient', at) + granting('revoked', 'myClient', at),
    );
    expect(await connections.list('late')).toMatchObject([{ scopes: ['more'] }]);
    expect(await connections.list('revoked')).toMatchObject([
      { scopes: ['openid', 'read', 'write', 'more'], last_granted_at: at },
    ]);
  });

  it('stay when a client that 0.1.0 created again is updated', async () => {
    const unnoted = `INSERT INTO public.incarnations VALUES ('alpha', 'posting', 1, '2020-01-01', 'deleted');`;
    const service = await upgrade({
      ...format,
      dump: format.dump + granting('late', 'posting', at) + unnoted,
    });
    expect((await service.admin('PUT', '/alpha/clients/posting', { client_name: 'Renamed' })).status).toBe(
      200,
    );
    expect(await connectionsAt(service, 'alpha').list('late')).toHaveLength(1);
  });

  it('are not brought back for a client that has since been deleted', async () => {
    const deleted = `INSERT INTO public.incarnations VALUES ('alpha', 'passing', 1, '${at}', 'deleted');`;
    expect(await (await upgraded(granting('late', 'passing', at) + deleted)).list('late')).toEqual([]);
  });
});
