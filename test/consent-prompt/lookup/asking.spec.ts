import { describe, expect, it, vi } from 'vitest';
import {
  ACCESS,
  ACCOUNTS,
  DEBTOR,
  DETAIL_TYPES,
  INTENT,
  OPTIONS,
  PAYMENT,
  startBank,
} from '../../support/bank.js';
import { consentAt, detailRows, scopes, Visitor } from '../../support/consent.js';
import { dump } from '../../support/database.js';
import { sendJson } from '../../support/loopback-server.js';
import { startPing } from '../../support/ping.js';
import { expectRefusal, startService } from '../../support/service.js';

const [ping, bank] = [await startPing(), await startBank()];
const realm = (id) =>
  ping.realm(
    id,
    { lookup: bank.lookup, saved_by: 'service', session_properties: ['branch'] },
    { authorization_details_types: DETAIL_TYPES },
  );
const service = await startService([realm('alpha')]);
const alpha = consentAt(service, ping, 'alpha');
const eventsOf = async (subject) =>
  (await service.api('GET', `/alpha/consent-events?subject=${subject}`)).json.items;

describe('the call', () => {
  it('is signed, and has the request as the bank needs it', async () => {
    bank.will({ resolved_details: [PAYMENT] });
    const asked = {
      username: 'asked',
      claims: INTENT,
      scopes: scopes('openid', 'read'),
      resourceOwnerSessionProperties: { branch: 'north', other: 1 },
    };
    const page = await alpha.ask(asked, { 'accept-language': 'de-AT' });
    expect(bank.questions).toEqual([
      {
        type: 'consent.lookup',
        realm: 'alpha',
        subject: 'asked',
        client_id: 'myClient',
        locale: 'de',
        scopes: ['openid', 'read'],
        claims: INTENT,
        authorization_details: [],
        session_properties: { branch: 'north' },
      },
    ]);
    expect(detailRows(page)).toEqual([
      ['Amount', '12.00'],
      ['To', 'A shop'],
    ]);
    expect(await alpha.answerOf(await page.submit())).not.toHaveProperty('authorization_details');
  });

  it.each([
    [{ claims: { userinfo: { openbanking_intent_id: null } } }, 1],
    [{ scopes: scopes('payment:1') }, 1],
    [{ authorization_details: [PAYMENT, ACCESS] }, 1],
    [{ scopes: scopes('payments'), authorization_details: [PAYMENT] }, 0],
    [{ claims: INTENT, authorization_details: [{ type: 'unknown' }] }, 0],
  ])('for %j is made %i time(s)', async (claims, count) => {
    bank.will({});
    await alpha.ask(claims);
    expect(bank.questions).toHaveLength(count);
  });

  it('is made once: not at the push, nor for a double click, a reload, another browser or the decision', async () => {
    bank.will((response) => setTimeout(() => sendJson(response, { resolved_details: [PAYMENT] }), 100));
    const token = (await alpha.push(await alpha.request({ claims: INTENT }))).json.consent_request_uri;
    expect(bank.questions).toHaveLength(0);
    const page = (await Promise.all([alpha.open(token), alpha.open(token)])).find(({ asks }) => asks);
    bank.answer = { refusal: 'Changed my mind' };
    expect((await page.reload()).shown).toContain('Pay 12.00');
    expectRefusal(await alpha.open(token), 'consent_request.replayed');
    expect([(await alpha.answerOf(await page.submit())).decision, bank.questions.length]).toEqual([true, 1]);
  });

  it('is not made about a person who has been erased since the push', async () => {
    bank.will({});
    const jwt = await alpha.request({ username: 'erased', claims: INTENT });
    await alpha.push(jwt);
    await service.admin('DELETE', '/alpha/subjects/erased');
    expectRefusal(await alpha.open(jwt), 'consent_request.replayed');
    expect(bank.questions).toEqual([]);
  });

  it('holds up nobody else, and no transaction', async () => {
    let release;
    bank.will((response) => (release = () => sendJson(response, {})));
    const waiting = alpha.ask({ claims: INTENT });
    await vi.waitUntil(() => release, 10_000);
    const [{ since }] = await service.sql('SELECT now()::text AS since');
    expect((await alpha.decide()).decision).toBe(true);
    expect(
      await service.sql(
        `SELECT FROM pg_stat_activity WHERE datname = current_database() AND state = 'idle in transaction' AND xact_start < $1`,
        [since],
      ),
    ).toEqual([]);
    release();
    expect((await waiting).asks).toBe(true);
  });

  it('is shed as our own overload while too many are waiting, and can be repeated', async () => {
    const small = await startService([realm('alpha')], { MAX_CONCURRENT_REQUESTS: '4' });
    const at = consentAt(small, ping, 'alpha');
    let release;
    bank.will((response) => (release = () => sendJson(response, {})));
    const waiting = at.ask({ claims: INTENT });
    await vi.waitUntil(() => release, 10_000);
    const body = { consent_request: await at.request({ claims: INTENT }) };
    const open = () => small.api('POST', '/alpha/consent-requests/open', body);
    const { status, headers, json, logs } = await open();
    expect([status, headers.get('retry-after'), json.code, logs]).toEqual([503, '1', 'overloaded', []]);
    bank.will({});
    release();
    expect([(await waiting).asks, (await open()).json.allowed]).toEqual([true, true]);
  });
});

describe('a bank that fails', () => {
  const choice = (change) => ({ choices: [{ ...ACCOUNTS, ...change }] });
  const option = (change) => choice({ options: [{ ...OPTIONS[0], ...change }] });

  it.each([
    [(response) => sendJson(response, {}, 500), 'unavailable', /HTTP 500/],
    [(response) => response.writeHead(302, { location: '/' }).end(), 'unavailable', /redirects/],
    [(response) => response.destroy(), 'unavailable', /failed/],
    [() => undefined, 'unavailable', /limit of 5 s/],
    [{ refusal: 'x'.repeat(270_000) }, 'unavailable', /limit of 262144 bytes/],
    [(response) => response.end('<html>'), 'invalid', /not valid JSON/],
    [[], 'invalid', /must be an object/],
    [{ refusal: ' ' }, 'invalid', /refusal must have something to read/],
    [{ choice: [] }, 'invalid', /choice is not a known key/],
    [{ resolved_details: [{ type: 'payment' }] }, 'invalid', /resolved_details\[0] fails/],
    [{ choices: [ACCOUNTS, ACCOUNTS] }, 'invalid', /choices\[1]\.id repeats/],
    [{ choices: [ACCOUNTS, { ...ACCOUNTS, id: 'b', path: 'access' }] }, 'invalid', /overlaps/],
    [choice({ detail: 1 }), 'invalid', /not the index/],
    [choice({ detail: undefined }), 'invalid', /go together/],
    [choice({ path: 'access.balances.x' }), 'invalid', /not an object/],
    ...['__proto__.x', 'a.constructor.prototype', 'type', 'a..b'].map((path) => [
      choice({ path }),
      'invalid',
      /plain member names/,
    ]),
    [{ choices: Array(80_000).fill({}) }, 'invalid', /limit of 20 choices/],
    [choice({ options: Array(1001).fill({}) }), 'invalid', /limit of 1000 options/],
    [choice({ id: 'x'.repeat(65) }), 'invalid', /1 to 64 characters/],

    [choice({ options: [OPTIONS[0], OPTIONS[0]] }), 'invalid', /repeats/],
    [option({ value: undefined }), 'invalid', /value is required/],
    [option({ id: 'a\nb' }), 'invalid', /control characters/],
    [option({ unavailable: true }), 'invalid', /unavailable must be text/],
  ])(
    'gives a plain page, grants nothing, and is asked again at a reload: case %#',
    async (answer, rule, detail) => {
      bank.will(answer);
      const page = await alpha.ask({ authorization_details: [ACCESS] });
      expectRefusal(page, `consent_lookup.${rule}`, detail);
      expect([page.status, page.asks, page.consentResponse, page.shown]).toEqual([
        503,
        false,
        undefined,
        expect.stringContaining('reload this page'),
      ]);
      bank.will({});
      expect((await page.reload()).asks).toBe(true);
    },
  );
});

it("shows a refusal in the bank's words, as text, and the only way on is a denial", async () => {
  bank.will({ refusal: '<b>This payment has expired.</b>', choices: [DEBTOR] });
  const page = await alpha.ask({ username: 'refused', claims: INTENT });
  expect(page.html.querySelector('.notice p').text).toBe('<b>This payment has expired.</b>');
  expect(
    page.html.querySelectorAll('button').map((button) => [button.text, button.getAttribute('value')]),
  ).toEqual([['Go back to My Client', 'deny']]);
  expectRefusal(await page.submit({ decision: 'allow' }), 'consent_decision.refused');
  expect(await alpha.answerOf(await page.submit({ decision: 'deny' }))).toMatchObject({
    decision: false,
    scopes: [],
  });
  expect(await eventsOf('refused')).toMatchObject([
    { type: 'denial', shown: { refusal: '<b>This payment has expired.</b>' } },
  ]);
});

it('takes nothing out of a saved consent for a refusal, and records only what that page showed', async () => {
  await alpha.save({ username: 'loyal', scopes: scopes('read') });
  bank.will({ refusal: 'No.' });
  await alpha.decide({ username: 'loyal', scopes: scopes('read', 'payment:1') }, { decision: 'deny' });
  expect((await service.api('GET', '/alpha/consents?subject=loyal')).json.items).toMatchObject([
    { scopes: ['read'] },
  ]);
  const { shown, withdrawn_scopes } = (await eventsOf('loyal')).at(-1);
  expect([withdrawn_scopes, shown.scopes, Object.keys(shown.texts)]).toEqual([
    [],
    [],
    ['refusal_heading', 'refusal_back'],
  ]);
});

it('does not let the scope that a payment stands for be unticked', async () => {
  bank.will({ resolved_details: [PAYMENT] });
  expect((await alpha.decide({ scopes: scopes('read', 'payment:1') }, { scope: [] })).scopes).toEqual([
    'payment:1',
  ]);
});

it('neither remembers nor reuses, even when the bank has nothing to add', async () => {
  const asked = { username: 'returning', scopes: scopes('payment:1') };
  const put = (lookup) =>
    service.admin('PUT', '/later', ping.realm('later', { saved_by: 'service', lookup }));
  const later = consentAt(service, ping, 'later');
  await put(undefined);
  await later.save(asked);
  const open = await later.ask({ ...asked, username: 'meanwhile' });
  await put(bank.lookup);
  await open.submit({ save_consent: 'on' });
  expect((await service.api('GET', '/later/consents?subject=meanwhile')).json.items).toEqual([]);
  bank.will({});
  const page = await later.ask({ ...asked, scopes: scopes('payment:1') });
  expect([page.asks, page.html.querySelector('[name=save_consent]')]).toEqual([true, null]);

  await alpha.save({ ...asked, username: 'new' });
  expect((await service.api('GET', '/alpha/consents?subject=new')).json.items).toEqual([]);
});

describe('the secret', () => {
  const put = (lookup) =>
    service.admin(
      'PUT',
      '/kept',
      ping.realm('kept', { lookup }, { authorization_details_types: DETAIL_TYPES }),
    );

  it('is write-only and encrypted, and outlasts a PUT of what was read', async () => {
    await put(bank.lookup);
    const read = await service.admin('GET', '/kept');
    expect(read.text + (await dump(service.databaseUrl))).not.toContain(bank.lookup.secret.slice(6));
    await service.admin('PUT', '/kept', read.json);
    bank.will({});
    expect(
      (
        await consentAt(service, ping, 'kept').open(
          await consentAt(service, ping, 'kept').request({ claims: INTENT }),
          new Visitor(service),
        )
      ).asks,
    ).toBe(true);
    expect(bank.questions).toHaveLength(1);
  });

  it.each([
    [{ secret: null }, /secret is required/],
    [{ secret: 'plain-text-of-more-than-thirty-two-characters' }, /must be whsec_/],
    [{ secret: 'whsec_c2hvcnQ=' }, /must be whsec_/],
    [{ claims: [], scope_prefixes: [], types: [] }, /never called/],
    [{ types: ['acount_information'] }, /authorization_details_types has not/],
  ])('is refused with %j', async (change, fault) => {
    expect((await put({ ...bank.lookup, ...change })).json.errors).toEqual([expect.stringMatching(fault)]);
  });
});
