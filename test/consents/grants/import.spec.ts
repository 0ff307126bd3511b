import { expect, it } from 'vitest';
import { withAccounts } from '../../support/bank.js';
import { clock } from '../../support/clock.js';
import { DAY, newReference, newSubject, startGrantsRealm } from '../../support/grants-realm.js';
import { expectRefusal } from '../../support/service.js';

const { service, alpha, server, connections, api, grants, check } = await startGrantsRealm();
const send = (...items) => service.admin('POST', '/alpha/grants/import', { items });
const daysAgo = (days) => new Date(clock.now().getTime() - days * DAY * 1000).toISOString();
const itemFor = (subject, rest = {}) => ({
  subject,
  client_id: 'myClient',
  scopes: ['accounts'],
  granted_at: daysAgo(30),
  ...rest,
});

it('stores grants as they were given, which then hold like any other', async () => {
  const [subject, reference] = [newSubject(), newReference()];
  const item = itemFor(subject, {
    claims: [{ name: 'email' }],
    resource: ['https://a.example.com/'],
    authorization_details: [withAccounts('DE02')],
    choices: { accounts: [{ id: 'a2', label: 'Savings' }] },
    reference,
    terms_version: '7',
    expires_at: daysAgo(-60),
  });
  const { items } = (await send(item, itemFor(subject, { granted_at: daysAgo(40) }))).json;
  expect(items).toMatchObject([{ ...item, status: 'active', source: 'import' }, { reference: null }]);
  expect(await grants({ subject })).toEqual(items);
  expect(await connections.list(subject)).toMatchObject([
    { first_granted_at: items[1].granted_at, last_granted_at: item.granted_at, remembered: false },
  ]);
  expect(await connections.events(subject)).toMatchObject([
    { type: 'grant', source: 'import' },
    { grant_id: items[0].id },
  ]);
  expect((await check({ client_id: 'myClient', reference, scopes: ['accounts'] })).json.allowed).toBe(true);
  expect((await connections.open(subject)).shown).toContain('DE02');

  await alpha.decide({ username: subject, authorization_details: [{ type: 'arrangement', id: reference }] });
  expectRefusal(await check({ grant_id: items[0].id }), 'grant.replaced');
});

it('is safe to repeat, at the same time too, and brings back nothing that has ended since', async () => {
  const subject = newSubject();
  const items = [
    itemFor(subject),
    itemFor(subject, { reference: newReference(), one_time: true, granted_at: undefined }),
  ];
  const [first, second] = await Promise.all([send(...items), send(...items, items[0])]);
  expect(second.json.items).toEqual([...first.json.items, first.json.items[0]]);
  await connections.withdraw(subject);
  expect((await send(...items)).json.items).toMatchObject(
    first.json.items.map(({ id }) => ({ id, status: 'withdrawn' })),
  );
  expect((await connections.events(subject)).map(({ type }) => type)).toEqual([
    'grant',
    'grant',
    'revocation',
  ]);
});

it('takes grants that are over with no connection and no event, and keeps their references used', async () => {
  const [subject, reference] = [newSubject(), newReference()];
  const { json } = await send(
    itemFor(subject, { reference, one_time: true }),
    itemFor(subject, { ended_at: daysAgo(2) }),
  );
  expect(json.items).toMatchObject([{ status: 'expired' }, { status: 'withdrawn' }]);
  expect([await connections.list(subject), await connections.events(subject)]).toEqual([[], []]);
  expect(
    (await alpha.ask({ username: subject, authorization_details: [{ type: 'transfer', id: reference }] }))
      .shown,
  ).toContain('already been approved');
});

it('lets the later of two grants of a reference replace the earlier, in whatever order they come', async () => {
  const [subject, reference] = [newSubject(), newReference()];
  const { json } = await send(
    itemFor(subject, { reference, granted_at: daysAgo(1) }),
    itemFor(subject, { reference }),
  );
  expect(json.items).toMatchObject([
    { status: 'active' },
    { status: 'replaced', replaced_by: json.items[0].id },
  ]);
  expect((await send(itemFor(subject, { reference, granted_at: daysAgo(5) }))).json).toMatchObject({
    status: 409,
    detail: expect.stringContaining('later grant'),
  });
});

it('takes what the list gives', async () => {
  const { grant_id } = (await server.issued()).grant;
  const { id, status, ...item } = await api('GET', `/grants/${grant_id}`);
  expect((await send({ ...item, subject: newSubject() })).json.items).toMatchObject([
    { source: 'import', scopes: item.scopes },
  ]);
});

it.each([
  [{ id: 'mine' }, /items\[1]\.id/],
  [{ status: 'active' }, /items\[1]\.status/],
  [{ granted_at: '2099-01-01T00:00:00Z' }, /items\[1]\.granted_at must not be in the future/],
  [{ expires_at: '2020-01-01' }, /items\[1]\.expires_at must be an RFC 3339 time/],
  [{ expires_at: '2020-01-01T00:00:00Z' }, /must not be before granted_at/],
  [{ claims: ['email'] }, /items\[1]\.claims/],
  [{ choices: { accounts: ['a1'] } }, /items\[1]\.choices\.accounts/],
  [{ resource: ['nowhere'] }, /items\[1]\.resource/],
  [{ authorization_details: [{ type: 'unknown' }] }, /items\[1]\.authorization_details is not valid/],
])('stores none if one has %j', async (fault, detail) => {
  const subject = newSubject();
  const { json } = await send(itemFor(subject), itemFor(subject, fault));
  expect([json.status, json.detail, await grants({ subject })]).toEqual([
    400,
    expect.stringMatching(detail),
    [],
  ]);
});

it("stores none if one has another person's reference", async () => {
  const [subject, reference] = [newSubject(), newReference()];
  const { json } = await send(itemFor(subject, { reference }), itemFor('another', { reference }));
  expect([json.code, json.detail, await grants({ subject })]).toEqual([
    'conflict',
    expect.stringContaining('items[1].reference'),
    [],
  ]);
});

it('takes a thousand at once and no more, from an admin alone', async () => {
  const many = (count) =>
    Array.from({ length: count }, () => itemFor(newSubject(), { reference: newReference() }));
  expect((await send(...many(1000))).json.items).toHaveLength(1000);
  expect((await send(...many(1001))).status).toBe(400);
  expect((await service.api('POST', '/alpha/grants/import', { items: [] })).status).toBe(403);
});

it('lets a later grant that has ended end the earlier, and undoes no withdrawal', async () => {
  const [subject, ended, withdrawn] = [newSubject(), newReference(), newReference()];
  await send(
    itemFor(subject, { reference: ended }),
    itemFor(subject, { reference: ended, granted_at: daysAgo(9), ended_at: daysAgo(2) }),
  );
  expectRefusal(await check({ client_id: 'myClient', reference: ended }), 'grant.withdrawn');

  const item = itemFor(subject, { reference: withdrawn });
  await api('DELETE', `/grants/${(await send(item)).json.items[0].id}`);
  expect((await send({ ...item, terms_version: '2' })).json.code).toBe('conflict');
});

it('reads the reference and the end in a detail, and brings back no one-time grant after an erasure', async () => {
  const [subject, id] = [newSubject(), newReference()];
  const payment = itemFor(subject, {
    authorization_details: [{ type: 'transfer', id }],
    granted_at: daysAgo(0.5),
  });
  const over = itemFor(subject, {
    authorization_details: [{ type: 'arrangement', access: { until: daysAgo(1) } }],
  });
  expect((await send(payment, over)).json.items).toMatchObject([
    { reference: id, one_time: true, status: 'active' },
    { status: 'expired' },
  ]);
  await service.admin('DELETE', `/alpha/subjects/${subject}`);
  expect((await send(payment)).json.code).toBe('conflict');
});
