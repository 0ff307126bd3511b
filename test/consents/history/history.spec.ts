import { createLocalJWKSet, jwtVerify } from 'jose';
import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { describe, expect, it } from 'vitest';
import { Sweeper } from '../../../src/platform/database/sweeper.js';
import { clock } from '../../support/clock.js';
import { consentAt, scopes } from '../../support/consent.js';
import { tempFile } from '../../support/files.js';
import { keyPair } from '../../support/keys.js';
import { startPing } from '../../support/ping.js';
import { SHARED_SECRET, startService } from '../../support/service.js';

const ping = await startPing();
const service = await startService([
  ping.realm('alpha', { saved_by: 'service' }),
  ping.realm('feed'),
  ping.realm('brief', { history_retention_seconds: 1000 }),
  ping.realm('hmac', { shared_secret: SHARED_SECRET, response: { signing_alg: 'HS256' } }),
]);
const [alpha, feed, brief] = ['alpha', 'feed', 'brief'].map((id) => consentAt(service, ping, id));

const read = async (realm, query = {}, on = service) =>
  (await on.api('GET', `/${realm}/consent-events?${new URLSearchParams(query)}`)).json;

describe('events', () => {
  it('record each grant, reuse, denial and revocation, oldest first', async () => {
    const username = randomUUID();
    await alpha.save({ username }, { scope: ['read', 'write'] });
    await alpha.ask({ username, scopes: scopes('read') });
    await alpha.decide({ username, scopes: scopes('write', 'share') }, { decision: 'deny' });
    const [{ id }] = (await service.api('GET', `/alpha/consents?subject=${username}`)).json.items;
    await service.api('DELETE', `/alpha/consents/${id}`);

    const about = { subject: username, client_id: 'myClient', consent_id: id };
    expect((await read('alpha', { subject: username })).items).toMatchObject([
      {
        ...about,
        type: 'grant',
        scopes: ['openid', 'read', 'write'],
        save_consent: true,
        withdrawn_scopes: [],
      },
      { ...about, type: 'reuse', scopes: ['read'] },
      {
        ...about,
        type: 'denial',
        scopes: [],
        requested_scopes: ['write', 'share'],
        withdrawn_scopes: ['write'],
      },
      { ...about, type: 'revocation', scopes: ['openid', 'read'] },
    ]);
  });

  it('hold what the person was shown, text for text, and what they chose', async () => {
    const username = randomUUID();
    const authorization_details = [{ type: 'transfer', amount: '10.00' }];
    const page = await alpha.ask(
      { username, authorization_details, scopes: scopes('email', 'phone') },
      { 'accept-language': 'fr' },
    );
    await page.submit({ scope: 'phone' });

    const [event] = (await read('alpha', { subject: username })).items;
    expect(event).toMatchObject({
      scopes: ['phone'],
      requested_scopes: ['email', 'phone'],
      save_consent: false,
      consent_id: null,
      authorization_details,
    });
    const {
      language,
      texts,
      scopes: shownScopes,
      client,
      authorization_details: [detail],
    } = event.shown;
    const recorded = [
      ...Object.values(texts),
      ...shownScopes.map(({ description }) => description),
      client.description,
      detail.title,
      ...detail.fields.flatMap(({ label, values }) => [label, ...values.map(({ text }) => text)]),
    ];
    const unrecorded = recorded
      .sort((a, b) => b.length - a.length)
      .reduce((rest, text) => {
        expect(rest).toContain(text);
        return rest.replace(text, '');
      }, page.html.querySelector('main').text);
    expect([language, unrecorded.trim()]).toEqual(['fr', page.html.querySelector('.monogram').text]);
  });

  it('are written with their cause or not at all', async () => {
    const { username } = await alpha.save();
    await service.sql(`
      CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
      CREATE TRIGGER fail BEFORE INSERT ON consent_events EXECUTE FUNCTION fail()`);
    const revocation = await service.api('DELETE', `/alpha/consents?subject=${username}`);
    const reuse = await alpha.ask({ username });
    await service.sql('DROP FUNCTION fail CASCADE');

    expect([revocation.status, reuse.status, reuse.consentResponse]).toEqual([503, 503, undefined]);
    expect((await service.api('GET', `/alpha/consents?subject=${username}`)).json.items).toHaveLength(1);
  });

  it.each([
    `type = 'denial'`,
    `facts = '{}'`,
    `subject = 'other'`,
    'position = position + 1000',
    'occurred_at = now()',
  ])('cannot be rewritten: %s', async (change) => {
    await read('alpha');
    await expect(service.sql(`UPDATE consent_events SET ${change}`)).rejects.toThrow('append-only');
  });

  it("are kept for the realm's retention, and a cursor outlives them", async () => {
    // The event of a grant would be kept as its proof.
    await brief.decide({ username: 'old' }, { decision: 'deny' });
    const { next_cursor } = await read('brief');
    await brief.decide({ username: 'never-read' }, { decision: 'deny' });
    clock.advance(600);
    await brief.decide({ username: 'new' });
    const inAlpha = (await read('alpha')).items;
    clock.advance(401);
    await service.app.get(Sweeper).sweep();

    for (const query of [{}, { cursor: next_cursor }])
      expect((await read('brief', query)).items).toMatchObject([{ subject: 'new' }]);
    expect((await read('alpha')).items).toEqual(inAlpha);
  });
});

describe('a consumer that follows the cursor', () => {
  function consumer(realm, on = service) {
    const seen = [];
    let cursor = '';
    return async function catchUp() {
      for (let more = true; more;) {
        const page = await read(realm, { cursor, limit: 7 }, on);
        seen.push(...page.items.map(({ subject }) => subject));
        [cursor, more] = [page.next_cursor, page.has_more];
      }
      return [...seen];
    };
  }

  it('gets an event that was written first and committed last', async () => {
    const catchUp = consumer('feed');
    const slow = new pg.Client(service.databaseUrl);
    await slow.connect();
    await slow.query(`BEGIN; INSERT INTO consent_events (id, realm_id, type, occurred_at, client_id, subject, facts)
      VALUES (gen_random_uuid(), 'feed', 'revocation', now(), 'myClient', 'slow', '{}')`);
    await feed.decide({ username: 'quick' });
    expect(await catchUp()).toEqual(['quick']);
    expect(await catchUp()).toEqual(['quick']);

    await slow.query('COMMIT');
    await slow.end();
    expect(await catchUp()).toEqual(['quick', 'slow']);
  });

  it('sees every event once, in the same order as any other, while two instances write', async () => {
    const other = await service.sibling();
    const consumers = [consumer('feed'), consumer('feed', other)];
    const before = (await consumers[0]()).length;
    const names = Array.from({ length: 60 }, (_, index) => `racer-${index}`);
    let writing = true;
    const following = consumers.map(async (catchUp) => {
      while (writing) await catchUp();
      return catchUp();
    });
    await Promise.all(
      names.map((username, index) =>
        consentAt(index % 2 ? service : other, ping, 'feed').decide({ username }),
      ),
    );
    writing = false;

    const [one, two] = await Promise.all(following);
    expect(one).toEqual(two);
    expect(one.slice(before).sort()).toEqual(names.sort());
  });
});

describe('a receipt', () => {
  const receiptOf = async (on, realm, event) =>
    (await on.api('GET', `/${realm}/consent-events/${event.id}/receipt`)).json.receipt;
  const verify = async (receipt, on, path) =>
    (await jwtVerify(receipt, createLocalJWKSet((await on.fetch(path)).json), { typ: 'consent-receipt+jwt' }))
      .payload;

  it.each(['alpha', 'hmac'])(
    'in %s holds the event, verifies with a public key, and is no consent response',
    async (id) => {
      const realm = consentAt(service, ping, id);
      const { username } = await realm.decide();
      const [event] = (await read(id, { subject: username })).items;
      const receipt = await receiptOf(service, id, event);

      expect(await verify(receipt, service, `/realms/${id}/jwks`)).toEqual({
        iss: `${service.url}/realms/${id}`,
        iat: expect.any(Number),
        jti: event.id,
        sub: username,
        authorization_server: ping.issuer,
        event,
      });
      await expect(ping.read(receipt, await realm.jwks())).rejects.toThrow(/"(aud|iss)"/);
    },
  );

  it('still verifies after its key has been retired', async () => {
    const encryption = keyPair('RSA', { use: 'enc' }).privateJwk;
    const withNewKey = () => ({
      KEY_PROVIDER: 'file',
      KEYS_FILE: tempFile(
        'keys.json',
        JSON.stringify({ keys: [keyPair('RSA', { use: 'sig' }).privateJwk, encryption] }),
      ),
    });
    const realms = [ping.realm('alpha')];
    const before = await startService(realms, withNewKey());
    await consentAt(before, ping, 'alpha').decide();
    const [event] = (await read('alpha', {}, before)).items;
    const receipt = await receiptOf(before, 'alpha', event);
    await before.stop();

    const after = await before.sibling(realms, withNewKey());
    await expect(verify(receipt, after, '/realms/alpha/jwks')).rejects.toThrow('no applicable key');
    for (const each of [receipt, await receiptOf(after, 'alpha', event)]) {
      expect((await verify(each, after, '/realms/alpha/receipt-keys')).event).toEqual(event);
    }
    expect((await after.fetch('/realms/alpha/receipt-keys')).json.keys).toHaveLength(2);
  });
});
