import { expect, it } from 'vitest';
import { ENGLISH } from '../../src/presentation/texts/en.js';
import { consentAt, detailRows, scopes, scopeTexts, Visitor } from '../support/consent.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, startService } from '../support/service.js';

const ping = await startPing();
const supported_scopes = [
  'read|Read your messages',
  'read|fr|Lire vos messages',
  'read|zh|简体',
  'read|sr|Ћирилица',
  'write|Write',
  'write|zh_TW|繁體',
  'write|zh-Hans|简体',
  'write|en_GB|Pen',
];
const service = await startService([ping.realm('alpha', {}, { supported_scopes })]);
const alpha = consentAt(service, ping, 'alpha');

it('never words an empty value as a denial', async () => {
  const access = { balances: [], transactions: {}, accounts: [[]], note: '', space: ' ', owner: null };
  const open = 'Requested, with the details left open';
  expect(
    detailRows(await alpha.ask({ authorization_details: [{ type: 'ais', access }] })).map(([, text]) => text),
  ).toEqual([...Array(3).fill(open), ...Array(3).fill('Left blank')]);
});

it.each([
  ['en-US,en;q=0.9,fr;q=0.8', ['Read your messages', 'Write']],
  ['de,fr;q=0.8', ['Read your messages', 'Write']],
  ['fr-CA,en;q=0.8', ['Lire vos messages', 'Write']],
  ['en-US,fr;q=0.9,en-GB;q=0.8', ['Read your messages', 'Pen']],
  ['zh-CN,en;q=0.8', ['简体', '简体']],
  ['zh-TW,en;q=0.8', ['Read your messages', '繁體']],
  ['zh-Hant', ['Read your messages', '繁體']],
  ['sr-Latn-RS', ['Read your messages', 'Write']],
  ['sr-RS', ['Ћирилица', 'Write']],
])('words scopes for %s as %j', async (languages, texts) => {
  expect(
    scopeTexts(await alpha.ask({ scopes: scopes('read', 'write') }, { 'accept-language': languages })),
  ).toEqual(texts);
});

it('gives no scope a text of the page, but for the standard ones', async () => {
  const names = Object.keys(ENGLISH).flatMap((key) => /^scope_(.*)/.exec(key)?.[1] ?? []);
  const texts = scopeTexts(await alpha.ask({ scopes: scopes(...names) }));
  expect(names.filter((name, index) => texts[index] === name)).toEqual(['required']);
});

it.each([
  { 'sec-purpose': 'prefetch' },
  { 'sec-purpose': 'prefetch;prerender' },
  { purpose: 'prefetch' },
  { 'x-moz': 'prefetch' },
  { 'x-purpose': 'preview' },
])('leaves the link to the person after %j', async (headers) => {
  for (const reference of [
    await alpha.request(),
    (await alpha.push(await alpha.request())).json.consent_request_uri,
  ]) {
    const early = await alpha.open(reference, new Visitor(service, headers));
    expectRefusal(early, 'consent_request.prefetch');
    expect([early.status, early.headers.has('set-cookie')]).toEqual([403, false]);
    expect((await alpha.open(reference)).asks).toBe(true);
  }
});
