import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { consentAt, detailRows } from '../support/consent.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, startService } from '../support/service.js';

const EXAMPLE_TYPES = parse(readFileSync('examples/bank.yaml', 'utf8')).realms[0].authorization_details_types;
const batch = {
  title: 'Several payments',
  summary: 'Pay {payments.amount}',
  fields: [
    { path: 'fee', label: 'Fee', format: 'amount', currency: 'JPY' },
    { path: 'payments.amount', label: 'Sum', format: 'amount', currency_field: 'ccy' },
    { path: 'total', label: 'Total', format: 'amount' },
    { path: 'due', label: 'Due', format: 'date' },
  ],
};
const legacy = {
  schema: {
    $schema: 'http://json-schema.org/draft-07/schema#',
    properties: { pair: { items: [{ multipleOf: 0.01 }] }, set: { uniqueItems: true } },
  },
};

const ping = await startPing();
const service = await startService([
  ping.realm('open'),
  ping.realm('bank', {}, { authorization_details_types: { ...EXAMPLE_TYPES, batch, legacy } }),
]);
const [open, bank] = ['open', 'bank'].map((id) => consentAt(service, ping, id));

const payment = (members = {}) => ({
  type: 'payment_initiation',
  creditorAccount: { bic: 'ABCIDEFFXXX', iban: 'DE02100100109307118603' },
  creditorName: 'Merchant A',
  instructedAmount: { currency: 'EUR', amount: '123.50' },
  ...members,
});
const show = (detail, language = 'en') =>
  bank.ask({ authorization_details: [detail] }, { 'accept-language': language });
const summaryOf = (page) => page.html.querySelector('.summary')?.text;

describe('a payment', () => {
  it('reads as one sentence, then field by field in the order of its type', async () => {
    const page = await show(
      payment({ requestedExecutionDate: '2027-03-01', actions: ['initiate', 'cancel'] }),
    );
    expect(summaryOf(page)).toBe('Pay €123.50 to Merchant A');
    expect(detailRows(page)).toEqual([
      ['Amount', '€123.50'],
      ['Payee', 'Merchant A'],
      ['Payee’s IBAN', 'DE02100100109307118603'],
      ['Creditor account › BIC', 'ABCIDEFFXXX'],
      ['Payment date', 'March 1, 2027'],
      ['Actions', 'Initiate', 'Cancel'],
    ]);
  });

  it('is returned as it was sent', async () => {
    expect((await bank.answerOf(await (await show(payment())).submit())).authorization_details).toEqual([
      payment(),
    ]);
  });

  it.each([
    ['de', '1234.5', 'EUR', /^1\.234,50\s€ an Merchant A zahlen$/],
    ['de-CH', '1234.5', 'CHF', /^CHF\s1['’]234\.50 an/],
    ['fr', '1234.5', 'EUR', /^Payer 1\s234,50\s€ à/],
    ['en', '0.005', 'EUR', /€0\.005 /],
    ['en', '99999999999999.99999', 'GBP', /£99,999,999,999,999\.99999 /],
    ['en', '100.5', 'JPY', /JPY\s100\.5 /],
    ['en', '1', 'KWD', /KWD\s1\.000 /],
  ])('in %s shows %s %s, never rounded', async (language, amount, currency, expected) => {
    expect(summaryOf(await show(payment({ instructedAmount: { amount, currency } }), language))).toMatch(
      expected,
    );
  });
});

describe('fields', () => {
  const rowsOf = async (members, language = 'en') =>
    detailRows(await show({ type: 'batch', ...members }, language));

  it('without a label are shown all the same, however they nest', async () => {
    const detail = {
      type: 'customType',
      locations: ['https://a.example'],
      a_b: { cD: [[1, 2], { e: null }], f: [], g: true },
      '': 0,
    };
    const page = await open.ask({ authorization_details: [detail] });
    expect(page.html.querySelector('.detail h2').text.trim()).toBe('Custom type');
    expect(detailRows(page)).toEqual([
      ['Service address', 'https://a.example'],
      ['A b › C d 1', '1', '2'],
      ['A b › C d 2 › E', 'Left blank'],
      ['A b › F', 'Requested, with the details left open'],
      ['A b › G', 'Yes'],
      ['', '0'],
    ]);
  });

  it('in a list are numbered, and no sentence speaks for just one of them', async () => {
    const page = await show({
      type: 'batch',
      payments: [
        { amount: 1, ccy: 'EUR' },
        { amount: '2.5', ccy: 'USD' },
      ],
    });
    expect(summaryOf(page)).toBeUndefined();
    expect(detailRows(page)).toEqual([
      ['Payments 1 › Sum', '€1.00'],
      ['Payments 1 › Ccy', 'EUR'],
      ['Payments 2 › Sum', 'USD\u00A02.50'],
      ['Payments 2 › Ccy', 'USD'],
    ]);
  });

  it.each([
    [[{ amount: 1, ccy: 'EUR' }, { to: 'B' }]],
    [{ amount: { amount: '9999', currency: 'EUR', Amount: '1', Currency: 'EUR' } }],
    [{ amount: { amount: '1', currency: 'EUR', times: 9999 } }],
    [{ amount: [1, 9999], ccy: 'EUR' }],
  ])('make no sentence that tells part of %j', async (payments) => {
    expect(summaryOf(await show({ type: 'batch', payments }))).toBeUndefined();
  });

  it("are formatted for the browser's region, never for one that the client names", async () => {
    const claims = {
      authorization_details: [{ type: 'batch', fee: 5000 }],
      consentApprovalRedirectUri: ping.approvalUri('&ui_locales=en-DK'),
    };
    expect(detailRows(await bank.ask(claims, { 'accept-language': 'en-GB' }))).toEqual([
      ['Fee', 'JPY\u00A05,000'],
    ]);
  });

  it('keep names that differ apart', async () => {
    expect(await rowsOf({ datatypes: ['A-1', 'A_1', 'tax_records'] })).toEqual([
      ['Kinds of data', 'A-1', 'A_1', 'Tax records'],
    ]);
  });

  it('beside an amount and its currency are not swallowed by it', async () => {
    expect(await rowsOf({ total: { Amount: '5', Currency: 'GBP', perMonth: true }, fee: 300 })).toEqual([
      ['Fee', 'JPY\u00A0300'],
      ['Total', '£5.00'],
      ['Total › Per month', 'Yes'],
    ]);
  });

  it('that imitate a path get neither its label nor its place in the sentence', async () => {
    const page = await show({ type: 'batch', 'payments.amount': 1, payments: { amount: 1000, ccy: 'EUR' } });
    expect(summaryOf(page)).toBe('Pay €1,000.00');
    expect(detailRows(page)).toContainEqual(['payments.amount', '1']);
  });

  it.each([
    [
      { total: { amount: '1,5', currency: 'EUR' } },
      [
        ['Total › Amount', '1,5'],
        ['Total › Currency', 'EUR'],
      ],
    ],
    [{ fee: `0.${'1'.repeat(21)}` }, [['Fee', `0.${'1'.repeat(21)}`]]],
    [{ due: '2027-02-30' }, [['Due', '2027-02-30']]],
    [{ due: '2027-02-03T10:00:00.25Z' }, [['Due', '2027-02-03T10:00:00.25Z']]],
  ])('that cannot be formatted exactly stand as sent: %j', async (members, rows) => {
    expect(await rowsOf(members)).toEqual(rows);
  });

  it('show a time in its own zone', async () => {
    expect(await rowsOf({ due: '2027-12-31T23:30:05-05:00' }, 'de')).toEqual([
      ['Due', '31. Dezember 2027 um 23:30:05 (UTC-05:00)'],
    ]);
  });

  it("show known values in the operator's words", async () => {
    const page = await show(
      { type: 'account_information', actions: ['list_accounts', 'read_balances'] },
      'es',
    );
    expect(detailRows(page)).toEqual([['Acceso a', 'Su lista de cuentas', 'Sus saldos']]);
  });
});

describe('invalid details get a signed error and no page', () => {
  const wide = { type: 'a', ['k'.repeat(9000)]: Array(40).fill({ a: 1 }) };

  it.each([
    ['an unknown type', bank, [payment(), { type: 'constructor' }], 'type', /\[1].type is "constructor"/],
    ['a missing member', bank, [payment({ instructedAmount: undefined })], 'schema', /instructedAmount/],
    ['an extra member', bank, [payment({ tip: '5' })], 'schema', /additionalProperties/],
    [
      'a wrong format',
      bank,
      [payment({ requestedExecutionDate: 'soon' })],
      'schema',
      /requestedExecutionDate/,
    ],
    ['a fault by a draft-07 schema', bank, [{ type: 'legacy', pair: [0.001] }], 'schema', /multiple/],
    [
      'members that upset a comparison',
      bank,
      [{ type: 'legacy', set: [{ valueOf: 1 }, { valueOf: 1 }] }],
      'schema',
      /compared/,
    ],
    ['an object for the list', open, { type: 'a' }, 'malformed', /not a list/],
    ['an item that is no object', open, ['a'], 'malformed', /not an object/],
    ['no type', open, [{ actions: [] }], 'malformed', /no type/],
    ['actions that are no list', open, [{ type: 'a', actions: 'read' }], 'malformed', /actions/],
    ['an identifier that is no string', open, [{ type: 'a', identifier: 1 }], 'malformed', /identifier/],
    ['too many', open, Array(101).fill({ type: 'a' }), 'limit', /100 details/],
    ['labels that would swamp the page', open, [wide], 'limit', /labels/],
  ])('for %s', async (_, realm, authorization_details, rule, detail) => {
    const claims = ping.claims({ authorization_details });
    const page = await realm.ask(claims);
    expectRefusal(page, `authorization_details.${rule}`, detail);
    expect(page).toMatchObject({ asks: false, action: claims.consentApprovalRedirectUri });

    const answer = await realm.answerOf(page);
    expect(answer).toMatchObject({
      error: 'invalid_authorization_details',
      error_description: expect.stringMatching(/^[ !#-[\]-~]+$/),
      state: '1234zy',
      csrf: claims.csrf,
      clientId: 'myClient',
      decision: false,
      scopes: [],
    });
    expect(answer).not.toHaveProperty('authorization_details');
  });

  it('for a number that would be rounded, also when it is pushed', async () => {
    const withNumber = (digits) =>
      ping.sign(
        JSON.stringify(ping.claims({ authorization_details: [{ type: 'a', n: 0 }] })).replace(
          '"n":0',
          `"n":${digits}`,
        ),
      );
    const token = (await open.push(await withNumber('1234567890123456.78'))).json.consent_request_uri;
    expectRefusal(await open.open(token), 'authorization_details.malformed', /exactly/);
    expect(detailRows(await open.open(await withNumber('1234567890123456.5000')))).toEqual([
      ['N', '1234567890123456.5'],
    ]);
  });

  it('but not for an empty list, the most that is allowed, or a decimal multiple', async () => {
    expect((await open.ask({ authorization_details: [] })).asks).toBe(true);
    expect((await open.ask({ authorization_details: Array(100).fill({ type: 'a' }) })).asks).toBe(true);
    expect((await show({ type: 'legacy', pair: [19.99] })).asks).toBe(true);
  });
});

it("lists the realm's types as metadata", async () => {
  const typesOf = async (id) => (await service.fetch(`/realms/${id}/consent/metadata`)).json;
  expect(await typesOf('bank')).toEqual({
    authorization_details_types_supported: ['account_information', 'payment_initiation', 'batch', 'legacy'],
  });
  expect(await typesOf('open')).toEqual({ authorization_details_types_supported: [] });
});
