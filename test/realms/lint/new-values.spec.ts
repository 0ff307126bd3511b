import { describe, expect, it } from 'vitest';
import { ISSUER } from '../../support/clients.js';
import { startService } from '../../support/service.js';
import { isSignedWith, newSecret, startReceiver, webhooksAt } from '../../support/webhooks.js';

const text = (length) => 'x'.repeat(length);
const url = (length) => 'https://app.example/'.padEnd(length, 'x');
const scopes = (count) => Array.from({ length: count }, (_, index) => `scope${index}`);
const theme = (theme) => ({ consent: { theme } });

const service = await startService(null);
const receiver = await startReceiver();
const putRealm = (rest, id = 'alpha') => service.admin('PUT', `/${id}`, { issuer: ISSUER, ...rest });
const putClient = (client) => service.admin('PUT', '/alpha/clients/app', client);
await putRealm();

describe.each([
  [
    'a client',
    putClient,
    [
      ['client_name', 256, (n) => ({ client_name: text(n) })],
      ['client_description', 4096, (n) => ({ client_description: text(n) })],
      ['policy_uri', 4096, (n) => ({ policy_uri: url(n) })],
      ['redirect_uris[0]', 4096, (n) => ({ redirect_uris: [url(n)] })],
      ['scopes[0]', 1024, (n) => ({ scopes: [text(n)] })],
      ['claims[0]', 1024, (n) => ({ claims: [`${text(n)}|en|A claim`] })],
      ['scopes[0].text.en', 4096, (n) => ({ scopes: [{ name: 'read', text: { en: text(n) } }] })],
      ['default_scopes', 500, (n) => ({ default_scopes: scopes(n) })],
    ],
  ],
  [
    'a realm',
    putRealm,
    [
      ['consent.theme.name', 256, (n) => theme({ name: text(n) })],
      ['consent.theme.texts.en.allow', 4096, (n) => theme({ texts: { en: { allow: text(n) } } })],
      ['supported_scopes[0]', 4096, (n) => ({ supported_scopes: ['read|'.padEnd(n, 'x')] })],
      ['default_scopes[0]', 1024, (n) => ({ default_scopes: [text(n)] })],
      [
        'authorization_details_types.pay.title',
        4096,
        (n) => ({ authorization_details_types: { pay: { title: text(n) } } }),
      ],
      ['clients[0].client_name', 256, (n) => ({ clients: [{ client_id: 'app', client_name: text(n) }] })],
    ],
  ],
])('a PUT of %s', (_, put, cases) => {
  it.each(cases)('takes %s up to %d, and no more', async (path, limit, sized) => {
    const taken = await put(sized(limit));
    expect(taken.status, taken.text).toBeLessThan(300);
    const { errors } = (await put(sized(limit + 1))).json;
    expect(errors).toEqual([expect.stringContaining(`the limit of ${limit} `)]);
    expect(errors[0].split(' ')[0]).toBe(path);
  });
});

it('leaves a logo and a schema their length', async () => {
  const long = {
    ...theme({ logo: `data:image/png;base64,${text(8000)}` }),
    authorization_details_types: { pay: { schema: { description: text(8000) } } },
  };
  expect((await putRealm(long)).status).toBe(200);
});

describe('base64 padding', () => {
  it.each([24, 25, 26])('is right as an encoder writes it, for %d bytes', async (bytes) => {
    const secret = `whsec_${Buffer.alloc(bytes, 7).toString('base64')}`;
    expect((await putRealm({ webhooks: [receiver.webhook({ secret })] }, `pad${bytes}`)).status).toBe(201);
  });

  it.each([text(43), `${text(43)}==`, `${text(42)}=`, `${text(44)}=`, text(45)])(
    'is wrong in %s',
    async (key) => {
      const secret = `whsec_${key}`;
      const answer = await putRealm({
        consent: { lookup: { url: receiver.url, secret, claims: ['intent'] } },
        webhooks: [receiver.webhook({ secret, previous_secret: secret })],
      });
      expect(answer.json.errors.map((error) => error.split(' has wrong base64 padding')[0])).toEqual([
        'consent.lookup.secret',
        'webhooks[0].secret',
        'webhooks[0].previous_secret',
      ]);
      expect(answer.text).not.toContain(key);
    },
  );
});

it('only warns of a file, and lets a PUT keep what is stored but not add to it', async () => {
  const unpadded = receiver.secret.replace('=', '');
  const client = { client_id: 'app', client_name: text(300) };
  const realm = { id: 'alpha', issuer: ISSUER, webhooks: [receiver.webhook({ secret: unpadded })] };
  const started = await startService([{ ...realm, clients: [client] }]);
  expect(started.logs.filter(({ fault }) => fault)).toMatchObject([
    { level: 'warn', fault: expect.stringContaining('webhooks[0].secret has wrong base64 padding') },
    { level: 'warn', client_id: 'app', fault: 'client_name is over the limit of 256 characters' },
  ]);
  await webhooksAt(started).write('someone');
  await receiver.gets('someone');
  expect(isSignedWith(receiver.secret, receiver.deliveries[0])).toBe(true);
  const { json: read } = await started.admin('GET', '/alpha');
  await started.stop();

  // The realm leaves the file, and is taken over with all that is stored.
  const { admin } = await started.sibling([]);
  const rotated = [receiver.webhook({ secret: newSecret(), previous_secret: unpadded })];
  for (const [path, body] of [
    ['/alpha', read],
    ['/alpha', { ...read, webhooks: rotated, clients: [client] }],
    ['/alpha/clients/app', client],
  ])
    expect((await admin('PUT', path, body)).json.errors).toBeUndefined();
  expect((await admin('PUT', '/alpha/clients/app', { client_name: text(301) })).json.errors).toEqual([
    'client_name is over the limit of 256 characters',
  ]);
});
