import { beforeEach, describe, expect, it } from 'vitest';
import { runNode } from '../support/command.js';
import { consentAt } from '../support/consent.js';
import { sendJson } from '../support/loopback-server.js';
import { startPing } from '../support/ping.js';
import { startService } from '../support/service.js';
import { eventually, newSecret, settle, webhooksAt } from '../support/webhooks.js';

const REALM_PATH = '/am/json/realms/root/realms/alpha';
const ROUTE = new RegExp(
  `^${REALM_PATH}/users/([^/]+)/oauth2/applications(?:/([^/?]+)|\\?_queryFilter=true)$`,
);

/** For each of Ping's users, the clients that have tokens. */
const tokens = new Map();
let [calls, deleteFailsWith] = [[], undefined];

const ping = await startPing(({ method, url, headers }, response) => {
  calls.push(`${method} ${url.replace(REALM_PATH, '')}`);
  if (headers.iplanetdirectorypro !== 'session' || headers['accept-api-version'] !== 'resource=1.1')
    return sendJson(response, {}, 401);
  const [user, client] = (ROUTE.exec(url) ?? []).slice(1).map((part) => part && decodeURIComponent(part));
  const clients = tokens.get(user);
  if (!clients) return sendJson(response, {}, 404);
  if (method === 'GET') return sendJson(response, { result: [...clients].map((_id) => ({ _id })) });
  return sendJson(response, {}, deleteFailsWith ?? (clients.delete(client) ? 200 : 404));
});

const secret = newSecret();
async function startExample(env = {}) {
  const command = runNode(['examples/ping-receiver/server.js'], {
    PORT: '0',
    WEBHOOK_SECRET: secret,
    PING_REALM_URL: ping.origin + REALM_PATH,
    PING_COOKIE_NAME: 'iPlanetDirectoryPro',
    PING_SESSION_TOKEN: 'session',
    ...env,
  });
  return Object.assign(command, { url: await command.prints(/Listening on (\S+)\n/) });
}

const [example, service] = await Promise.all([startExample(), startService(null)]);
const at = webhooksAt(service, 'alpha', ping.realm('alpha'));
const endpoint = { id: 'main', url: example.url, secret };

beforeEach(async () => {
  await at.put();
  await settle(service);
  await at.put(endpoint);
  [calls, deleteFailsWith] = [[], undefined];
});

async function resultOfRevoking(subject) {
  await at.write(subject, 'revocation');
  await settle(service);
  return (await at.status()).last_result;
}

it("has Ping delete one client's tokens when its consent is revoked, whatever is in the names", async () => {
  const [subject, client_id] = ['../zoë?a#b%2F', 'https://app.example/a b'];
  tokens.set(subject, new Set([client_id, 'other']));
  await consentAt(service, ping, 'alpha').save({
    username: subject,
    clientId: client_id,
    consentApprovalRedirectUri: ping.approvalUri().replace('myClient', encodeURIComponent(client_id)),
  });
  await settle(service);
  expect([(await at.status()).last_result.status, calls]).toEqual([204, []]);

  await service.api('DELETE', `/alpha/consents?${new URLSearchParams({ subject, client_id })}`);
  await settle(service);
  expect(tokens.get(subject)).toEqual(new Set(['other']));
  expect(calls).toEqual([
    'DELETE /users/..%2Fzo%C3%AB%3Fa%23b%252F/oauth2/applications/https%3A%2F%2Fapp.example%2Fa%20b',
  ]);
});

it('refuses a delivery that is signed with another secret', async () => {
  await at.put({ ...endpoint, secret: newSecret() });
  expect([(await resultOfRevoking('ann')).status, calls]).toEqual([401, []]);
});

it('fails while Ping does, so that the revocation comes again', async () => {
  tokens.set('ann', new Set(['app']));
  deleteFailsWith = 503;
  expect((await resultOfRevoking('ann')).status).toBe(502);
  deleteFailsWith = undefined;
  await service.admin('POST', '/alpha/webhooks/main/retry');
  await at.shows({ backlog: 0 });
  expect(tokens.get('ann').size).toBe(0);
});

describe("Ping's 404", () => {
  it('counts as done once the list shows that the path is right and the client has no tokens', async () => {
    tokens.set('bob', new Set(['other']));
    expect((await resultOfRevoking('bob')).status).toBe(204);
    expect(calls).toEqual([
      'DELETE /users/bob/oauth2/applications/app',
      'GET /users/bob/oauth2/applications?_queryFilter=true',
    ]);
  });

  it('does not if the client is still listed', async () => {
    tokens.set('cat', new Set(['app']));
    deleteFailsWith = 404;
    expect((await resultOfRevoking('cat')).status).toBe(502);
  });

  it('does not for an unknown user, until the operator skips the event', async () => {
    const { status, event_id } = await resultOfRevoking('nobody');
    expect(status).toBe(502);
    await at.put({ ...endpoint, url: (await startExample({ SKIP_EVENTS: event_id })).url });
    await at.shows({ backlog: 0, last_result: { event_id, status: 204 } });
    expect(example.stderr).toContain(`Event ${event_id} failed: Ping answered 404, and 404`);
    expect(example.stderr).not.toContain('nobody');
  });
});

describe('calls nothing, and names the event to the operator,', () => {
  async function expectSkipped({ status, event_id }, reason) {
    expect([status, calls]).toEqual([204, []]);
    await eventually(() => expect(example.stderr).toContain(`Event ${event_id} is skipped, since ${reason}`));
  }

  it.each(['.', '..'])('for the subject %s', async (subject) =>
    expectSkipped(await resultOfRevoking(subject), 'a path cannot name'),
  );

  it('for a revocation that an erasure caused', async () => {
    await consentAt(service, ping, 'alpha').save({ username: 'leaver' });
    await service.admin('DELETE', '/alpha/subjects/leaver');
    await settle(service);
    await expectSkipped((await at.status()).last_result, 'the person was erased first');
  });
});
