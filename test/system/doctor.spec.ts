import { expect, it } from 'vitest';
import { consentry } from '../support/command.js';
import { consentAt } from '../support/consent.js';
import { emptyDatabase } from '../support/database.js';
import { tempFile, tempFolder } from '../support/files.js';
import { sendJson, serve } from '../support/loopback-server.js';
import { startPing } from '../support/ping.js';
import { clientOf, ENCRYPTION_SECRET } from '../support/service.js';

const ping = await startPing();
const ENV = {
  PORT: '0',
  AS_ISSUER: ping.issuer,
  AS_JWKS_URI: `${ping.issuer}/jwk_uri`,
  AS_AGENT_ID: 'myAgent',
  DATA_DIR: tempFolder(),
};
const service = clientOf(await consentry(['serve'], ENV).ready());
const realm = consentAt(service, ping, 'default');

async function doctor(args = [], env = {}, input = '') {
  const command = consentry(['doctor', ...args], {
    ...ENV,
    PUBLIC_URL: 'https://example.com/consentry',
    ...env,
  });
  command.child.stdin.end(input);
  return { code: await command.exited, output: command.stdout + command.stderr };
}

it("passes a sound setup beside the running service, and prints the agent's values", async () => {
  const { code, output } = await doctor();
  expect([code, output]).toEqual([0, expect.not.stringContaining('FAIL')]);
  for (const line of [
    /The schema is up to date/,
    /verified if signed with RS256, .*ES512$/m,
    /Agent ID +myAgent$/m,
    /Redirect URL +https:\/\/example.com\/consentry\/realms\/default\/consent$/m,
    /Json Web Key URI +https:\/\/example.com\/consentry\/realms\/default\/jwks$/m,
    /Consent response encryption method +A128GCM$/m,
  ]) {
    expect(output).toMatch(line);
  }
  expect((await service.fetch('/health/ready')).status).toBe(200);
});

it.each([
  [false, 0, /note +request_object_signing_alg is RS256 with no key/],
  [true, 1, /FAIL .*request_object_signing_alg RS256 needs/],
])(
  "takes Ping's default algorithm with no key for a fault only if the client must sign: %s",
  async (mustSign, code, line) => {
    const client = {
      client_id: 'app',
      client_secret: ENCRYPTION_SECRET,
      request_object_signing_alg: 'RS256',
      require_signed_request_object: mustSign,
    };
    const realms = [
      { id: 'alpha', issuer: ping.issuer, consent: { jwks_uri: ENV.AS_JWKS_URI }, clients: [client] },
    ];
    const CONFIG_FILE = tempFile('realms.json', JSON.stringify({ realms }));
    expect(await doctor([], { CONFIG_FILE })).toEqual({ code, output: expect.stringMatching(line) });
  },
);

it('reports every fault that it finds, not only the first', async () => {
  const AS_JWKS_URI = await serve((_, response) => sendJson(response, { keys: [ping.signing.RSA.jwk] }));
  const { code, output } = await doctor([], {
    AS_JWKS_URI,
    DATABASE_URL: await emptyDatabase(),
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
  });
  expect([code, output.match(/FAIL .*/g)]).toEqual([
    1,
    [expect.stringContaining('run "consentry migrate"'), expect.stringContaining('no key for RSA-OAEP-256')],
  ]);
});

it.each([
  [{ KEY_ENCRYPTION_SECRET: 'x'.repeat(32) }, /FAIL +KEY_ENCRYPTION_SECRET does not open.*Agent ID/s],
  [{ AS_JWKS_URI: `${ping.origin}/missing` }, /FAIL .*HTTP 404/],
  [
    { DATABASE_URL: `postgres://${new URL(ping.origin).host}/db`, KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET },
    /FAIL +DATABASE_URL: cannot connect.*Agent ID/s,
  ],
  [{ PORT: 'x' }, /PORT must be/],
])('finds fault %#', async (env, expected) =>
  expect(await doctor([], env)).toEqual({ code: 1, output: expect.stringMatching(expected) }),
);

it('says which rule refuses a captured request and how to fix it, without printing it', async () => {
  const url = `https://example.com/consentry/realms/default/consent?consent_request=${await realm.request()}`;
  const { code, output } = await doctor(['--request', '-'], {}, `${url}\n`);
  expect([code, output]).toEqual([
    1,
    expect.stringMatching(/consent_request.audience: aud is "rcs"; expected "myAgent".*\n.*AS_AGENT_ID/),
  ]);
  expect(output).not.toContain('eyJ');
});

it("does not take a pushed request's URL for a damaged JWT, and points out Ping's other JWKS URI", async () => {
  const url = 'https://example.com/realms/default/consent?consent_request_uri=consent-abc';
  const { output } = await doctor(['--request', url], { AS_JWKS_URI: `${ping.issuer}/connect/jwk_uri` });
  expect(output).toMatch(/are at consent_agents\/jwk_uri.*This is a pushed request's token/s);
  expect(output).not.toMatch(/malformed|consent-abc/);
});

it('finishes quietly when its output is closed early', async () => {
  const command = consentry(['doctor'], ENV);
  command.child.stdout.destroy();
  expect([await command.exited, command.stderr]).toEqual([0, '']);
});

it('tells an old capture from a wrong one, and does not spend a good one', async () => {
  const old = await doctor(['--request', await realm.request({ aud: 'myAgent', exp: 1 })]);
  expect(old.output).toMatch(/ok +Its encryption, signature.*FAIL +Refused by consent_request.expired/s);
  const good = await realm.request({ aud: 'myAgent' });
  expect((await doctor(['--request', good])).code).toBe(0);
  expect((await realm.open(good)).asks).toBe(true);
});

it('warns of what only the server can check, and of a public client that is to introspect', async () => {
  const clients = [
    {
      client_id: 'tv',
      client_secret: 'x'.repeat(32),
      grant_types: ['urn:ietf:params:oauth:grant-type:device_code'],
    },
    { client_id: 'spa', token_endpoint_auth_method: 'none', scopes: ['am-introspect-all-tokens'] },
  ];
  const CONFIG_FILE = tempFile(
    'realms.json',
    JSON.stringify({ realms: [{ id: 'own', issuer: ping.issuer, clients }] }),
  );
  const { output } = await doctor([], { CONFIG_FILE, AS_ISSUER: '', AS_JWKS_URI: '', AS_AGENT_ID: '' });
  expect(output).toMatch(/allows any device_code, and lists it as unchecked.*"tv"/);
  expect(output).toMatch(/A public client may not introspect.*"spa"/);
});
