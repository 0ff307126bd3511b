import { expect, it } from 'vitest';
import { consentry } from '../support/command.js';
import { emptyDatabase } from '../support/database.js';
import { tempFile } from '../support/files.js';
import { ENCRYPTION_SECRET, SERVICE_TOKEN } from '../support/service.js';

const redirect_uri = 'https://app.example.com/callback';
const client = {
  client_id: 'app',
  token_endpoint_auth_method: 'none',
  redirect_uris: [redirect_uri],
  scopes: ['read'],
};
const command = consentry(
  ['serve'],
  {
    PORT: '0',
    DATABASE_URL: await emptyDatabase(),
    MIGRATE_ON_START: 'true',
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
    SERVICE_TOKENS: SERVICE_TOKEN,
    CONFIG_FILE: tempFile(
      'realms.json',
      JSON.stringify({ realms: [{ id: 'alpha', issuer: 'https://as.example.com', clients: [client] }] }),
    ),
  },
  { nodeArgs: ['--max-old-space-size=256'] },
);
const url = await command.ready();

const params = (detail) => ({
  client_id: 'app',
  response_type: 'code',
  redirect_uri,
  scope: 'read',
  code_challenge: 'E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM',
  code_challenge_method: 'S256',
  authorization_details: JSON.stringify([{ type: 'payment', ...detail }]),
});
const push = (detail) => [
  '/realms/alpha/par',
  { 'content-type': 'application/x-www-form-urlencoded' },
  String(new URLSearchParams(params(detail))),
];
const authorization = (detail) => [
  '/v1/realms/alpha/authorizations',
  { authorization: `Bearer ${SERVICE_TOKEN}`, 'content-type': 'application/json' },
  JSON.stringify({
    params: params(detail),
    session: { id: 's', subject: 'demo', journeys: ['Login'], auth_time: Math.floor(Date.now() / 1000) },
  }),
];

it.each([
  ['pushes of 240 KB', push({ text: 'x'.repeat(240_000) }), 201],
  ['authorizations of 200 KB', authorization({ text: 'x'.repeat(200_000) }), 'consent'],
  [
    'authorizations of 1,500 items',
    authorization({ items: Array.from({ length: 1500 }, (_, n) => ({ n })) }),
    'consent',
  ],
])(
  'in a heap of 256 MB, serves or sheds each of 600 %s at once',
  async (_, [path, headers, body], served) => {
    const outcomes = await Promise.all(
      Array.from({ length: 600 }, async () => {
        const response = await fetch(url + path, { method: 'POST', headers, body });
        const { code, action } = await response.json();
        return code ?? action ?? response.status;
      }),
    );
    expect(new Set(outcomes.filter((outcome) => outcome !== 'overloaded'))).toEqual(new Set([served]));
    expect(command.stdout).not.toContain('"level":"error"');
  },
  180_000,
);

it('in a heap of 256 MB, serves or sheds each of 600 requests for a page of 900 KB', async () => {
  const [path, headers, body] = authorization({
    items: Array.from({ length: 9000 }, (_, n) => ({ a: `v${n}` })),
  });
  const { redirect_to } = await (await fetch(url + path, { method: 'POST', headers, body })).json();
  const first = await fetch(redirect_to);
  expect((await first.text()).length).toBeGreaterThan(900_000);
  const cookie = first.headers
    .getSetCookie()
    .map((each) => each.split(';')[0])
    .join('; ');
  const outcomes = await Promise.all(
    Array.from({ length: 600 }, async () => {
      const response = await fetch(redirect_to, { headers: { cookie } });
      await response.body.pipeTo(new WritableStream());
      return `${response.status} ${response.headers.get('retry-after')}`;
    }),
  );
  expect(new Set(outcomes)).toEqual(new Set(['200 null', '503 1']));
  expect(command.stdout).not.toContain('"level":"error"');
}, 180_000);
