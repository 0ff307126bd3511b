import { describe, expect, it } from 'vitest';
import {
  authorizationsAt,
  clientNamed,
  grant_types,
  newSession,
  REQUEST,
} from '../support/authorizations.js';
import { basic } from '../support/clients.js';
import { consentAt, detailRows } from '../support/consent.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const ping = await startPing();
const clients = [clientNamed('app', { grant_types, client_secret: SHARED_SECRET })];
const service = await startService([ping.realm('alpha', {}, { clients, claims_parameter_supported: true })]);
const [consent, authorizations] = [consentAt(service, ping, 'alpha'), authorizationsAt(service, 'alpha')];
const authorization = basic('app', SHARED_SECRET);

const signed = (claims) => ping.sign(ping.claims(claims));
const pushed = async (claims) =>
  consent.open((await consent.push(await signed(claims))).json.consent_request_uri);
const asText = (members) =>
  Object.fromEntries(Object.entries(members).map(([name, value]) => [name, JSON.stringify(value)]));

const FROM_PING = {
  'the front channel': async (claims) => consent.open(await signed(claims)),
  'a headless front end': async (claims) =>
    service.api('POST', '/alpha/consent-requests/open', { consent_request: await signed(claims) }),
};
const FROM_A_CLIENT = {
  '/authorizations': (params) => authorizations.start(params, newSession()),
  '/par': (params) => authorizations.push({ ...REQUEST, ...asText(params) }, authorization),
};
const tokenRequest = (params) =>
  service.api('POST', '/alpha/token-requests/evaluate', {
    authorization,
    params: { grant_type: 'client_credentials', scope: 'read', ...params },
  });

const EXCESSES = [
  ['empty lists', Array(10_001).fill([]), /limit of 10000 values/],
  ['a long list of numbers', Array(10_001).fill(0), /limit of 10000 values/],
  ['labels that grow when escaped', { ["'".repeat(5000)]: Array(40).fill([]) }, /limit of 786432 bytes/],
];

describe.each(EXCESSES)('%s', (_, a, limit) => {
  it.each(
    Object.entries({ ...FROM_PING, ...FROM_A_CLIENT, 'a push': pushed, 'a token request': tokenRequest }),
  )('in details are refused through %s', async (_, send) => {
    expectRefusal(
      await send({ authorization_details: [{ type: 't', a }] }),
      'authorization_details.limit',
      limit,
    );
  });

  const claims = { userinfo: { a: { value: a } } };
  it.each(Object.entries(FROM_PING))('in claims are refused through %s', async (_, send) => {
    expectRefusal(await send({ claims }), 'consent_request.limit', limit);
  });
  it.each(Object.entries(FROM_A_CLIENT))('in claims are refused through %s', async (_, send) => {
    expectRefusal(await send({ claims }), 'parameter.claims', limit);
  });
});

it('refuses a text that grows when it is escaped', async () => {
  const page = await pushed({ authorization_details: [{ type: 't', note: "'".repeat(180_000) }] });
  expectRefusal(page, 'authorization_details.limit', /limit of 786432 bytes/);
});

it("counts a claim's label once for each value that the page puts it beside", async () => {
  const claims = { userinfo: { a: { ['k'.repeat(20_000)]: Array(5000).fill(0) } } };
  expectRefusal(await consent.open(await signed({ claims })), 'consent_request.limit', /786432 bytes/);
});

it('shows every field of a thousand payments', async () => {
  const payment = {
    id: 'E2E-1',
    amount: '10.50',
    ccy: 'EUR',
    to: "O'Neil & Co",
    iban: 'DE02100100109307118603',
    bic: 'ABCIDEFF',
    on: '2027-01-01',
    ref: 'Rent',
    urgent: false,
  };
  const page = await pushed({
    authorization_details: [{ type: 'bulk', payments: Array(1000).fill(payment) }],
  });
  expect(detailRows(page)).toHaveLength(9000);
});

it('keeps the page and the event of details at the limits under 2 MB', async () => {
  const a = Array(9999).fill(['<<<<<']);
  const page = await pushed({ username: 'at-the-limits', authorization_details: [{ type: 't', a }] });
  expect(detailRows(page)).toHaveLength(9999);
  expect(Buffer.byteLength(page.text)).toBeLessThan(2_000_000);
  await page.submit();
  const events = await service.api('GET', '/alpha/consent-events?subject=at-the-limits');
  expect(events.text).toContain('<<<<<');
  expect(Buffer.byteLength(events.text)).toBeLessThan(2_000_000);
});
