import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { describe, expect, it } from 'vitest';
import { Sweeper } from '../../../src/platform/database/sweeper.js';
import { clock } from '../../support/clock.js';
import { consentAt, scopes } from '../../support/consent.js';
import { dump, untilLockWait } from '../../support/database.js';
import { startPing } from '../../support/ping.js';
import { expectRefusal, startService } from '../../support/service.js';

const ping = await startPing();
const ids = ['alpha', 'beta', 'paged'];
const service = await startService(
  ids.map((id) => ping.realm(id, { saved_by: 'service', saved_lifetime_seconds: 86_400 })),
);
const [alpha, beta, paged] = ids.map((id) => consentAt(service, ping, id));

const list = async (filter, realm = 'alpha') =>
  (await service.api('GET', `/${realm}/consents?${new URLSearchParams(filter)}`)).json;
const events = async (filter) =>
  (await service.api('GET', `/alpha/consent-events?${new URLSearchParams(filter)}`)).json;
const check = async (subject, asked, realm = 'alpha', on = service) =>
  (await on.api('POST', `/${realm}/consents/check`, { subject, client_id: 'myClient', scopes: asked })).json;

async function saved(claims = {}) {
  const { username, clientId } = await alpha.save(claims);
  return (await list({ subject: username, client_id: clientId })).items[0];
}

describe('reading', () => {
  it('gets one by its id', async () => {
    const record = await saved({ username: `o'brien; --%_ é`, claims: { id_token: { email: null } } });
    expect(record).toEqual({
      id: expect.any(String),
      subject: `o'brien; --%_ é`,
      client_id: 'myClient',
      scopes: ['openid', 'read', 'write'],
      claims: [{ name: 'email' }],
      resource: [],
      terms_version: null,
      grant_id: expect.any(String),
      created_at: expect.any(String),
      updated_at: record.created_at,
      expires_at: new Date(Date.parse(record.created_at) + 86_400_000).toISOString(),
    });
    expect((await service.api('GET', `/alpha/consents/${record.id}`)).json).toEqual(record);
  });

  it('pages by key, whatever is revoked meanwhile', async () => {
    for (const username of ['b', 'a', 'c'])
      for (const clientId of ['y', 'x']) await paged.save({ username, clientId });
    const keys = ({ items }) => items.map(({ subject, client_id }) => subject + client_id);

    const first = await list({ limit: 3 }, 'paged');
    await service.api('DELETE', '/paged/consents?subject=a');
    const second = await list({ limit: 3, cursor: first.next_cursor }, 'paged');
    expect([keys(first), keys(second), second.next_cursor]).toEqual([
      ['ax', 'ay', 'bx'],
      ['by', 'cx', 'cy'],
      null,
    ]);
    expect(keys(await list({ client_id: 'y' }, 'paged'))).toEqual(['by', 'cy']);
    expect(keys(await list({ subject: 'c' }, 'paged'))).toEqual(['cx', 'cy']);
  });

  it('checks scopes against the record', async () => {
    const { subject } = await saved();
    expect(await check(subject, ['write', 'read'])).toEqual({ covered: true, missing_scopes: [] });
    expect(await check(subject, ['read', 'Write', 'share', 'share'])).toEqual({
      covered: false,
      missing_scopes: ['Write', 'share'],
    });
    expect(await check('nobody', ['read'])).toEqual({ covered: false, missing_scopes: ['read'] });
    expect(await check('nobody', [])).toEqual({ covered: false, missing_scopes: [] });
  });

  it.each([
    ['GET', 'consents?cursor=nonsense', /cursor/],
    ['GET', `consents?cursor=${btoa('["\\u0000","a"]')}`, /cursor/],
    ['GET', 'consents?limit=0', /limit must be a whole number from 1 to 1000/],
    ['GET', 'consents?subject=%00', /subject must be/],
    ['GET', 'consents?subject=a&subject=b', /subject must be text/],
    ['GET', 'consent-events?cursor=-1', /cursor/],
    ['GET', 'consent-events?cursor=999999', /past the end/],
    ['DELETE', 'consents', /subject or client_id is required/],
    ['DELETE', 'consents?subject=&client_id=myClient', /subject must be/],
    ['DELETE', 'consents?user=a&client_id=myClient', /user is not a known key/],
    ['DELETE', 'subjects/%00', /subject must be/],
  ])('names the fault in %s %s', async (method, path, detail) => {
    expect(await service.admin(method, `/alpha/${path}`)).toMatchObject({
      status: 400,
      json: { detail: expect.stringMatching(detail) },
    });
  });

  it.each(['consents/1', `consents/${randomUUID()}`, 'consent-events/1/receipt'])(
    'finds no %s',
    async (path) => {
      expect((await service.api('GET', `/alpha/${path}`)).status).toBe(404);
    },
  );
});

describe('revoking', () => {
  it('holds on another instance as soon as it is answered', async () => {
    const other = await service.sibling();
    const { id, subject } = await saved();
    const asksThere = async () => (await consentAt(other, ping, 'alpha').ask({ username: subject })).asks;
    expect(await asksThere()).toBe(false);

    expect((await service.api('DELETE', `/alpha/consents/${id}`)).status).toBe(204);
    expect([await asksThere(), (await check(subject, ['read'], 'alpha', other)).covered]).toEqual([
      true,
      false,
    ]);
    expect((await service.api('DELETE', `/alpha/consents/${id}`)).status).toBe(404);
  });

  it.each([
    [['subject'], ['21', '22']],
    [['client_id'], ['12', '22']],
    [
      ['subject', 'client_id'],
      ['12', '21', '22'],
    ],
  ])('by %j leaves the others', async (filters, left) => {
    const run = randomUUID();
    const records = [];
    for (const s of '12')
      for (const c of '12') records.push(await saved({ username: s + run, clientId: c + run }));
    const query = filters.map((name) => `${name}=1${run}`).join('&');
    expect((await service.api('DELETE', `/alpha/consents?${query}`)).status).toBe(204);

    const live = (await list({ limit: 1000 })).items.filter(({ id }) =>
      records.some((record) => record.id === id),
    );
    expect(live.map(({ subject, client_id }) => subject[0] + client_id[0])).toEqual(left);
  });

  it("takes all of a large client's consents, each with its event", async () => {
    await service.sql(`INSERT INTO saved_consents
      SELECT gen_random_uuid(), 'alpha', 'many-' || n, 'large', '{read}', '[]', now(), now(), NULL, gen_random_uuid() FROM generate_series(1, 2500) n`);
    await service.api('DELETE', '/alpha/consents?client_id=large');
    expect((await list({ client_id: 'large' })).items).toEqual([]);
    expect(
      await service.sql(`SELECT count(DISTINCT subject)::int FROM consent_events WHERE client_id = 'large'`),
    ).toEqual([{ count: 2500 }]);
  });

  it('wins over a reuse that had already read the record', async () => {
    const { id, subject } = await saved();
    const revoker = new pg.Client(service.databaseUrl);
    await revoker.connect();
    await revoker.query(`BEGIN; DELETE FROM saved_consents WHERE id = '${id}'`);
    const opening = alpha.ask({ username: subject });
    await untilLockWait(service.databaseUrl);
    await revoker.query('COMMIT');
    await revoker.end();

    const page = await opening;
    expect(page.asks).toBe(true);
    expect((await alpha.answerOf(await page.submit({ decision: 'deny' }))).decision).toBe(false);
  });
});

it('keeps each realm to its own data', async () => {
  const { id, subject } = await saved();
  const [event] = (await events({ subject })).items;
  const inBeta = (method, path) => service.admin(method, `/beta/${path}`);

  expect((await list({ subject }, 'beta')).items).toEqual([]);
  expect((await check(subject, ['read'], 'beta')).covered).toBe(false);
  expect((await inBeta('GET', `consent-events?subject=${subject}`)).json.items).toEqual([]);
  expect((await inBeta('GET', 'consent-events')).json.items).toEqual([]);
  expect((await inBeta('GET', `consents/${id}`)).status).toBe(404);
  expect((await inBeta('GET', `consent-events/${event.id}/receipt`)).status).toBe(404);
  expect((await inBeta('DELETE', `consents/${id}`)).status).toBe(404);
  for (const path of [`consents?subject=${subject}`, 'consents?client_id=myClient', `subjects/${subject}`])
    await inBeta('DELETE', path);
  await beta.decide({ username: subject }, { decision: 'deny' });

  expect((await check(subject, ['read'])).covered).toBe(true);
  expect((await events({ subject })).items).toEqual([event]);
});

describe('erasing a subject', () => {
  const subject = 'id=erased/person,ou=user';
  const personal = {
    username: subject,
    client_description: 'personal-mark',
    claims: { note: 'personal-mark' },
  };
  const erase = () => service.admin('DELETE', `/alpha/subjects/${encodeURIComponent(subject)}`);

  it('leaves nothing of them in any table or log, and spares everyone else', async () => {
    const bystander = await saved();
    const { id } = await saved(personal);
    await alpha.decide({
      ...personal,
      scopes: scopes('pay'),
      claims: {},
      authorization_details: [{ type: 'personal-mark' }],
    });
    await alpha.push(await alpha.request(personal));
    const unanswered = await alpha.request({ ...personal, scopes: scopes('more') });
    const page = await alpha.open(unanswered);
    expect(await dump(service.databaseUrl)).toMatch(/erased\/person.*personal-mark/s);

    expect((await erase()).status).toBe(204);
    expectRefusal(await page.submit(), 'consent_decision.unknown_request');
    expectRefusal(await alpha.open(unanswered), 'consent_request.replayed');
    expect((await dump(service.databaseUrl)) + JSON.stringify(service.logs)).not.toMatch(
      /erased(\/|%2F)person|personal-mark/,
    );
    expect((await check(bystander.subject, ['read'])).covered).toBe(true);

    const feed = [];
    for (let next = { has_more: true, next_cursor: '' }; next.has_more; feed.push(...next.items)) {
      next = await events({ cursor: next.next_cursor, limit: 1000 });
    }
    expect(feed.filter((event) => event.consent_id === id)).toEqual(
      ['grant', 'revocation'].map((type) => ({
        id: expect.any(String),
        type,
        occurred_at: expect.any(String),
        subject: null,
        client_id: 'myClient',
        consent_id: id,
        erased: true,
      })),
    );
  });

  it('can be repeated', async () => expect((await erase()).status).toBe(204));
});

it('sweeps requests and consents once they have expired, and no sooner', async () => {
  const jwt = await alpha.request({ exp: clock.seconds() + 5000 });
  await (await alpha.open(jwt)).submit({ save_consent: 'on' });
  const count = async (table) => (await service.sql(`SELECT count(*)::int FROM ${table}`))[0].count;

  clock.advance(4990);
  await service.app.get(Sweeper).sweep();
  expect(await count('prompts')).toBe(1);
  expect(await count('saved_consents')).toBeGreaterThan(0);
  expectRefusal(await alpha.open(jwt), 'consent_request.replayed');

  clock.advance(86_400);
  await service.app.get(Sweeper).sweep();
  expect([await count('prompts'), await count('saved_consents')]).toEqual([0, 0]);
});
