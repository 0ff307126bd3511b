import { describe, expect, it } from 'vitest';
import { consentAt } from '../../support/consent.js';
import { startPing } from '../../support/ping.js';
import { startService } from '../../support/service.js';

const ping = await startPing();
const service = await startService(['restored', 'bulky'].map((id) => ping.realm(id)));

describe('after a restore from backup', async () => {
  const read = (cursor) => service.api('GET', `/restored/consent-events?cursor=${cursor}`);
  const decide = async (...names) => {
    for (const username of names) await consentAt(service, ping, 'restored').decide({ username });
  };
  await decide('before');
  const atBackup = (await read('')).json.next_cursor;
  await decide('lost');
  const afterBackup = (await read(atBackup)).json.next_cursor;
  const fromNumber = (await read('2')).json.next_cursor;
  await service.sql(
    `DELETE FROM consent_events WHERE subject = 'lost'; UPDATE consent_event_feeds SET last_position = 1`,
  );
  await decide('first since', 'second since');

  it('a later cursor is refused, though the feed has grown past it', async () => {
    for (const cursor of [afterBackup, fromNumber])
      expect(await read(cursor)).toMatchObject({
        status: 400,
        json: { detail: expect.stringMatching(/^cursor .*restore/) },
      });
  });

  it('an earlier cursor goes on, and so does a plain position', async () => {
    for (const cursor of [atBackup, '1'])
      expect((await read(cursor)).json.items.map(({ subject }) => subject)).toEqual([
        'first since',
        'second since',
      ]);
  });
});

describe('a page of large items is short, and the next goes on from it', () => {
  async function pagesOf(list) {
    const pages = [];
    for (let cursor = '', more = true; more;) {
      const { json } = await service.api('GET', `/bulky/${list}?limit=1000&cursor=${cursor}`);
      pages.push(json.items.map(({ subject }) => subject));
      [cursor, more] = [json.next_cursor, json.has_more ?? json.next_cursor !== null];
    }
    return pages;
  }
  const claimsOfSize = `json_build_array(json_build_object('name', repeat('x', kilobytes * 1000)))`;
  const sizes = `unnest('{a,b,c,d,e}'::text[], '{1500,1500,1500,5000,1}'::int[]) item (subject, kilobytes)`;
  const expected = [['a', 'b'], ['c'], ['d'], ['e']];

  it('in the feed', async () => {
    await service.sql(`INSERT INTO consent_events (id, realm_id, type, occurred_at, client_id, subject, facts)
      SELECT gen_random_uuid(), 'bulky', 'grant', now(), 'app', subject, json_build_object('claims', ${claimsOfSize}) FROM ${sizes}`);
    expect(await pagesOf('consent-events')).toEqual(expected);
  });

  it('among saved consents', async () => {
    await service.sql(
      `INSERT INTO saved_consents SELECT gen_random_uuid(), 'bulky', subject, 'app', '{}', ${claimsOfSize}, now(), now(), NULL, gen_random_uuid() FROM ${sizes}`,
    );
    expect(await pagesOf('consents')).toEqual(expected);
  });
});
