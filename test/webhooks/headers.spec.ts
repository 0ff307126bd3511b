import { describe, expect, it } from 'vitest';
import { SecretBox } from '../../src/keys/secret-box.js';
import { consentry } from '../support/command.js';
import { dump } from '../support/database.js';
import { ENCRYPTION_SECRET, startService } from '../support/service.js';
import { realmWith, settle, startReceiver, webhooksAt } from '../support/webhooks.js';

const HEADERS = { Authorization: 'Basic hush-login', 'X-Api-Key': 'hush key' };
const SENT = { authorization: 'Basic hush-login', 'x-api-key': 'hush key' };

const service = await startService(null);
const [receiver, elsewhere] = [await startReceiver(), await startReceiver()];

/** The operator's own headers in the next delivery. */
async function deliveredHeaders(instance, realm, to = receiver) {
  to.deliveries = [];
  await webhooksAt(instance, realm).write('someone');
  await to.gets('someone');
  await settle(instance);
  return Object.fromEntries(
    Object.entries(to.deliveries[0].headers).filter(([name]) => /^(authorization|x-)/.test(name)),
  );
}

it('sends those of the config file', async () => {
  const configured = await startService([realmWith([receiver.webhook({ headers: HEADERS })])]);
  expect(await deliveredHeaders(configured, 'alpha')).toEqual(SENT);
});

describe('a PUT', () => {
  async function begin(realm) {
    await webhooksAt(service, realm).put(receiver.webhook({ headers: HEADERS }));
    const { json } = await service.admin('GET', `/${realm}`);
    return (change) =>
      service.admin('PUT', `/${realm}`, { ...json, webhooks: [{ ...json.webhooks[0], ...change }] });
  }

  it('keeps them if it leaves them out, replaces them whole, and removes them by null', async () => {
    const putBack = await begin('kept');
    for (const [change, sent] of [
      [{}, SENT],
      [{ headers: { 'x-other': 'new' } }, { 'x-other': 'new' }],
      [{ headers: null }, {}],
    ]) {
      expect((await putBack(change)).status).toBe(200);
      expect(await deliveredHeaders(service, 'kept')).toEqual(sent);
    }
  });

  it('cannot send them to another host or path without giving them', async () => {
    const putBack = await begin('moved');
    for (const url of [elsewhere.url, `${receiver.url}/other`])
      expect((await putBack({ url })).json).toMatchObject({
        status: 400,
        errors: ['webhooks[0].headers must be given again, or be null, when url changes'],
      });
    expect(await deliveredHeaders(service, 'moved')).toEqual(SENT);

    await putBack({ url: elsewhere.url, headers: HEADERS });
    expect(await deliveredHeaders(service, 'moved', elsewhere)).toEqual(SENT);
    await putBack({ url: receiver.url, headers: null });
    expect(await deliveredHeaders(service, 'moved')).toEqual({});
  });

  it('does not hand them to an endpoint with another id', async () => {
    await (
      await begin('renamed')
    )({ id: 'other', secret: receiver.secret });
    expect(await deliveredHeaders(service, 'renamed')).toEqual({});
  });
});

it('does not take them where a redirect points', async () => {
  const target = await startReceiver();
  const moved = await startReceiver((response) => response.writeHead(307, { location: target.url }).end());
  const at = webhooksAt(service, 'redirect');
  await at.put(moved.webhook({ headers: HEADERS }));
  await at.write('someone');
  await at.shows({ last_result: { status: 307 } });
  expect([moved.deliveries[0].headers, target.deliveries]).toMatchObject([SENT, []]);
});

it('shows them in no answer, log or table, and has them after `keys reencrypt`', async () => {
  const [original, refusing] = [await startService(null), await startReceiver(401)];
  const at = webhooksAt(original);
  const put = await at.put(
    refusing.webhook({ id: 'refusing', headers: HEADERS }),
    receiver.webhook({ headers: HEADERS }),
  );
  await deliveredHeaders(original, 'alpha');
  await at.shows({ last_result: { status: 401 } });
  const read = await Promise.all(
    ['', '/alpha', '/alpha/webhooks'].map((path) => original.admin('GET', path)),
  );
  const seen = [[put, ...read].map(({ text }) => text), original.logs, await dump(original.databaseUrl)];
  expect(JSON.stringify(seen)).not.toMatch(/hush|x-api-key/i);
  await original.stop();

  const KEY_ENCRYPTION_SECRET = 'n'.repeat(32);
  const reencrypt = consentry(['keys', 'reencrypt'], {
    DATABASE_URL: original.databaseUrl,
    KEY_ENCRYPTION_SECRET: `${KEY_ENCRYPTION_SECRET},${ENCRYPTION_SECRET}`,
  });
  expect(await reencrypt.exited, reencrypt.stderr).toBe(0);
  expect(await deliveredHeaders(await original.sibling(null, { KEY_ENCRYPTION_SECRET }), 'alpha')).toEqual(
    SENT,
  );
});

it('gives an endpoint without them the fingerprint that 0.2.0 stored, so that its back-off outlasts an upgrade', async () => {
  await webhooksAt(service, 'plain').put(receiver.webhook());
  const [destination] = service.app
    .get(SecretBox)
    .fingerprints(`["${receiver.url}","${receiver.secret}",null]`);
  expect(await service.sql("SELECT destination FROM webhook_endpoints WHERE realm_id = 'plain'")).toEqual([
    { destination },
  ]);
});

const OURS = [
  'Webhook-Signature',
  'webhook-id',
  'webhook-timestamp',
  'Content-Type',
  'User-Agent',
  'Accept-Encoding',
];
const OF_TRANSPORT = [
  'Host',
  'Content-Length',
  'Transfer-Encoding',
  'Connection',
  'Expect',
  'Proxy-Authorization',
];
const BAD_VALUES = ['hush\r\nHost: other', 'hush\n', 'hush\0', ' hush', 'hush ', 'hush€', ''];
const BAD_NAMES = ['Authorization: Basic hush', 'a\r\nhush', ':path', '__proto__', ''];

it.each([
  ...OURS.map((name) => [{ [name]: 'hush' }, `.${name} is set by Consentry`]),
  ...OF_TRANSPORT.map((name) => [{ [name]: 'hush' }, `.${name} belongs to the HTTP transport`]),
  ...BAD_VALUES.map((value) => [{ key: value }, '.key must be printable ASCII on one line']),
  ...BAD_NAMES.map((name) => [{ [name]: 'hush' }, ' has a name that is not letters']),
  [{ key: 7 }, '.key must be text'],
  [{ key: ['hush'] }, '.key must be text'],
  [{ key: 'hush', KEY: 'hush' }, '.KEY repeats a name'],
  [{ key: 'hush'.repeat(2048) }, ' is over the limit of 8192 characters'],
  [
    Object.fromEntries(Array.from({ length: 21 }, (_, n) => [`h${n}`, 'hush'])),
    ' has more than the limit of 20',
  ],
  [['Authorization: hush'], ' must be an object'],
])('refuses bad headers %#, and quotes no value', async (headers, fault) => {
  const { json, text } = await webhooksAt(service, 'bad').put(receiver.webhook({ headers }));
  expect(json).toMatchObject({
    status: 400,
    errors: [expect.stringContaining(`webhooks[0].headers${fault}`)],
  });
  expect(text).not.toContain('hush');
});

it('names the fault of an id that is not text, while it looks for the secrets to keep', async () => {
  const at = webhooksAt(service, 'odd');
  await at.put(receiver.webhook());
  expect((await at.put({ id: { toString: 1 }, url: receiver.url })).json.errors).toEqual([
    'webhooks[0].id must be text',
  ]);
});
