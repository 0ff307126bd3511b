import { jwtVerify } from 'jose';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { beforeEach, describe, expect, it } from 'vitest';
import { runNode } from '../support/command.js';
import { consentAt } from '../support/consent.js';
import { tempFolder } from '../support/files.js';
import { keyPair } from '../support/keys.js';
import { sendJson } from '../support/loopback-server.js';
import { startPing } from '../support/ping.js';
import { startService } from '../support/service.js';
import { eventually, newSecret, settle, webhooksAt } from '../support/webhooks.js';

const REALM_PATH = '/am/json/realms/root/realms/alpha';
const TOKEN_PATH = '/am/oauth2/access_token';
const ROUTE = new RegExp(
  `^${REALM_PATH}/users/([^/]+)/oauth2/applications(?:/([^/?]+)|\\?_queryFilter=true)$`,
);
const account = { id: randomUUID(), ...keyPair() };

/** For each of Ping's users, the clients that have tokens. */
const tokens = new Map();
/** For some users, the status with which a deletion fails. */
const failures = new Map();
const [accessTokens, usedAssertions] = [new Set(), new Set()];
let [calls, expiresIn] = [[], 899];

async function issueAccessToken(request, response) {
  const { assertion, ...form } = Object.fromEntries(new URLSearchParams(await text(request)));
  try {
    expect(form).toEqual({
      client_id: 'service-account',
      grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer',
      scope: 'fr:am:*',
    });
    const { payload } = await jwtVerify(assertion, account.publicKey, {
      issuer: account.id,
      subject: account.id,
      audience: ping.origin + TOKEN_PATH,
      requiredClaims: ['exp', 'jti'],
      // The receiver is a process of its own, which the tests' clock does not reach.
      currentDate: new Date(performance.timeOrigin + performance.now()),
    });
    expect(usedAssertions).not.toContain(payload.jti);
    usedAssertions.add(payload.jti);
  } catch {
    return sendJson(response, { error: 'invalid_grant' }, 400);
  }
  const access_token = `access-${randomUUID()}`;
  accessTokens.add(`Bearer ${access_token}`);
  sendJson(response, { access_token, expires_in: expiresIn });
}

const ping = await startPing((request, response) => {
  const { method, url, headers } = request;
  if (url === TOKEN_PATH) return issueAccessToken(request, response);
  calls.push(`${method} ${url.replace(REALM_PATH, '')}`);
  const isKnown = accessTokens.has(headers.authorization) || headers.iplanetdirectorypro === 'session';
  if (!isKnown || headers['accept-api-version'] !== 'resource=1.1') return sendJson(response, {}, 401);
  const [user, client] = (ROUTE.exec(url) ?? []).slice(1).map((part) => part && decodeURIComponent(part));
  const clients = tokens.get(user);
  if (!clients) return sendJson(response, {}, 404);
  if (method === 'GET') return sendJson(response, { result: [...clients].map((_id) => ({ _id })) });
  if (failures.get(user) === 200) return response.end('<h1>Down for maintenance</h1>');
  return sendJson(response, {}, failures.get(user) ?? (clients.delete(client) ? 200 : 404));
});

function keyFile(content) {
  const path = join(tempFolder(), 'key.jwk');
  writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content));
  return path;
}

const ENV = {
  PORT: '0',
  WEBHOOK_SECRET: newSecret(),
  PING_REALM_URL: ping.origin + REALM_PATH,
  PING_SERVICE_ACCOUNT_ID: account.id,
  PING_SERVICE_ACCOUNT_KEY_FILE: keyFile(account.privateJwk),
  SET_ASIDE_DIR: tempFolder(),
};
const run = (script, env) => runNode([`examples/ping-receiver/${script}`], { ...ENV, ...env });

async function startExample(env) {
  const command = run('server.js', env);
  return Object.assign(command, { url: await command.prints(/Listening on (\S+)\n/) });
}

const [example, service] = await Promise.all([startExample(), startService(null)]);
const at = webhooksAt(service, 'alpha', ping.realm('alpha'));
const endpoint = { id: 'main', url: example.url, secret: ENV.WEBHOOK_SECRET };

async function sendToAnother(env) {
  const another = await startExample(env);
  await at.put({ ...endpoint, url: another.url });
  return another;
}

beforeEach(async () => {
  await at.put();
  await settle(service);
  await at.put(endpoint);
  failures.clear();
  [calls, expiresIn] = [[], 899];
});

async function lastResult() {
  await settle(service);
  return (await at.status()).last_result;
}

async function resultOfRevoking(subject) {
  await at.write(subject, 'revocation');
  return lastResult();
}

async function expectToRevoke(subject) {
  tokens.set(subject, new Set(['app']));
  expect([(await resultOfRevoking(subject)).status, tokens.get(subject).size]).toEqual([204, 0]);
}

const consent = (subject, client_id) =>
  consentAt(service, ping, 'alpha').save({
    username: subject,
    clientId: client_id,
    consentApprovalRedirectUri: ping.approvalUri().replace('myClient', encodeURIComponent(client_id)),
  });

const setAsidePath = (id) => join(ENV.SET_ASIDE_DIR, `${id}.json`);

it.each(['connections', 'consents'])("has Ping delete one client's tokens on DELETE /%s", async (route) => {
  const [subject, client_id] = ['..zoë?a#b%2F', `urn:${route} b`];
  tokens.set(subject, new Set([client_id, 'other']));
  await consent(subject, client_id);
  expect([(await lastResult()).status, calls]).toEqual([204, []]);

  await service.api('DELETE', `/alpha/${route}?${new URLSearchParams({ subject, client_id })}`);
  const { status, event_id } = await lastResult();
  expect([status, existsSync(setAsidePath(event_id))]).toEqual([204, false]);
  expect(tokens.get(subject)).toEqual(new Set(['other']));
  expect(calls).toEqual([`DELETE /users/..zo%C3%AB%3Fa%23b%252F/oauth2/applications/urn%3A${route}%20b`]);
});

it('refuses a delivery that is signed with another secret', async () => {
  await at.put({ ...endpoint, secret: newSecret() });
  expect([(await resultOfRevoking('ann')).status, calls]).toEqual([401, []]);
});

it.each([200, 401, 429, 503])(
  'fails while Ping answers %d and deletes nothing, so that the event comes again',
  async (status) => {
    tokens.set('ann', new Set(['app']));
    failures.set('ann', status);
    expect((await resultOfRevoking('ann')).status).toBe(502);
    failures.clear();
    await service.admin('POST', '/alpha/webhooks/main/retry');
    await at.shows({ backlog: 0 });
    expect(tokens.get('ann').size).toBe(0);
  },
);

it("counts Ping's 404 as done once the list shows that the client has no tokens", async () => {
  tokens.set('bob', new Set(['other']));
  expect((await resultOfRevoking('bob')).status).toBe(204);
  expect(calls).toEqual([
    'DELETE /users/bob/oauth2/applications/app',
    'GET /users/bob/oauth2/applications?_queryFilter=true',
  ]);
});

it("works with an administrator's session too", async () => {
  await sendToAnother({
    PING_SERVICE_ACCOUNT_ID: '',
    PING_COOKIE_NAME: 'iPlanetDirectoryPro',
    PING_SESSION_TOKEN: 'session',
  });
  await expectToRevoke('ann');
});

describe('the service account', () => {
  it.each([
    ['keeps a token that has time left', 899, 1],
    ['renews a token that is about to expire', 30, 2],
  ])('%s', async (_, seconds, issued) => {
    await sendToAnother();
    expiresIn = seconds;
    const before = usedAssertions.size;
    await expectToRevoke('ann');
    await expectToRevoke('bob');
    expect([usedAssertions.size - before, calls.length]).toEqual([issued, 2]);
  });

  it('renews a token that Ping has ended', async () => {
    await expectToRevoke('ann');
    accessTokens.clear();
    await expectToRevoke('bob');
    expect(example.stdout + example.stderr).not.toMatch(/access-|eyJ/);
  });

  it('fails the event, and does not set it aside, if Ping refuses its key', async () => {
    const another = await sendToAnother({ PING_SERVICE_ACCOUNT_KEY_FILE: keyFile(keyPair().privateJwk) });
    const { status, event_id } = await resultOfRevoking('ann');
    expect([status, calls, existsSync(setAsidePath(event_id))]).toEqual([502, [], false]);
    await eventually(() => expect(another.stderr).toContain('no token: 400 invalid_grant'));
  });

  it.each([
    ['a public key', account.jwk],
    ['no JSON', 'hush-hush'],
  ])('stops the start if its key file holds %s', async (_, content) => {
    const command = run('server.js', { PING_SERVICE_ACCOUNT_KEY_FILE: keyFile(content) });
    expect(await command.exited).toBe(1);
    expect(command.stderr).toContain('key.jwk is not a private RSA key');
    expect(command.stderr).not.toContain('hush');
  });
});

describe('sets aside, and goes on to the next revocation,', () => {
  async function expectSetAside({ status, event_id }, subject, reason) {
    expect(status).toBe(202);
    expect(JSON.parse(readFileSync(setAsidePath(event_id), 'utf8'))).toMatchObject({
      reason: expect.stringContaining(reason),
      event: { id: event_id, subject },
    });
    await eventually(() => expect(example.stderr).toContain(`${event_id} is set aside, since ${reason}`));
    await expectToRevoke('next');
  }

  it.each([400, 403, 404])('a user for whom Ping answers %d, and keeps the tokens', async (status) => {
    tokens.set('refused-user', new Set(['app']));
    failures.set('refused-user', status);
    await expectSetAside(await resultOfRevoking('refused-user'), 'refused-user', `Ping answered ${status}`);
    expect(example.stderr).not.toContain('refused-user');
  });

  it('a user whom Ping does not know', async () =>
    expectSetAside(await resultOfRevoking('nobody'), 'nobody', 'Ping answered 404, and 404'));

  it.each(['.', '..', 'a/b', 'CORP\\ann'])('the subject %s, without a call', async (subject) => {
    const result = await resultOfRevoking(subject);
    expect(calls).toEqual([]);
    await expectSetAside(result, subject, 'a path cannot name');
  });

  it('a client whose id is a URL', async () => {
    await consent('dan', 'https://app.example/');
    await service.api('DELETE', '/alpha/connections?subject=dan');
    await expectSetAside(await lastResult(), 'dan', 'a path cannot name');
  });

  it('a revocation that an erasure caused', async () => {
    await consent('leaver', 'app');
    await service.admin('DELETE', '/alpha/subjects/leaver');
    await expectSetAside(await lastResult(), null, 'the person was erased first');
  });

  it('an event in SKIP_EVENTS', async () => {
    tokens.set('eve', new Set(['app']));
    failures.set('eve', 500);
    const { event_id } = await resultOfRevoking('eve');
    await sendToAnother({ SKIP_EVENTS: event_id });
    await at.shows({ backlog: 0, last_result: { event_id, status: 202 } });
    expect(readFileSync(setAsidePath(event_id), 'utf8')).toContain('it is in SKIP_EVENTS');
  });
});

it('counts what is set aside until a retry has ended its tokens', async () => {
  const env = { SET_ASIDE_DIR: tempFolder() };
  const { url } = await sendToAnother(env);
  const metrics = async () => (await fetch(`${url}/metrics`)).text();
  await resultOfRevoking('late');
  expect(await run('retry.js', env).exited).toBe(1);
  expect(await metrics()).toBe('ping_receiver_set_aside_events 1\n');

  tokens.set('late', new Set(['app']));
  expect([await run('retry.js', env).exited, tokens.get('late').size]).toEqual([0, 0]);
  expect(await metrics()).toBe('ping_receiver_set_aside_events 0\n');
});

it('fails an event that it cannot store', async () => {
  const SET_ASIDE_DIR = tempFolder();
  await sendToAnother({ SET_ASIDE_DIR });
  rmSync(SET_ASIDE_DIR, { recursive: true });
  expect((await resultOfRevoking('a/b')).status).toBe(502);
});
