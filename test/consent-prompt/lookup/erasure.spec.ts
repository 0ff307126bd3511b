import { expect, it, vi } from 'vitest';
import { newSubject, startRealms } from '../../support/bank-realm.js';
import { newSession } from '../../support/authorizations.js';
import { ACCESS, ACCOUNTS } from '../../support/bank.js';
import { dump } from '../../support/database.js';
import { sendJson } from '../../support/loopback-server.js';
import { expectRefusal } from '../../support/service.js';

const { service, bank, alpha, server } = await startRealms();
const asking = (username) => alpha.request({ username, authorization_details: [ACCESS] });
const params = { authorization_details: [ACCESS] };

it.each([
  ['the page', 'consent_request.replayed', async (subject) => alpha.open(await asking(subject))],
  [
    'a pushed request',
    'consent_request.replayed',
    async (subject) => alpha.open((await alpha.push(await asking(subject))).json.consent_request_uri),
  ],
  [
    'headless consent',
    'consent_request.replayed',
    async (subject) =>
      service.api('POST', '/alpha/consent-requests/open', { consent_request: await asking(subject) }),
  ],
  [
    'an authorization with a session',
    'authorization.unknown',
    (subject) => server.start(params, newSession({ subject })),
  ],
  [
    'an authorization after its login',
    'authorization.unknown',
    async (subject) => server.authenticated((await server.start(params)).json, newSession({ subject })),
  ],
])('keeps nothing of a person who is erased during the lookup for %s', async (_, rule, begin) => {
  const subject = newSubject();
  const waiting = [];
  bank.will((response) => waiting.push(response));
  const answer = begin(subject);
  await vi.waitUntil(() => waiting.length > 0, { timeout: 10_000 });

  expect((await service.admin('DELETE', `/alpha/subjects/${subject}`)).status).toBe(204);
  sendJson(waiting[0], { choices: [ACCOUNTS] });

  expectRefusal(await answer, rule, /erased/);
  expect(await dump(service.databaseUrl)).not.toMatch(new RegExp(`${subject}|DE01|Current account`));
});

it('ends an authorization whose person is erased during its lookup', async () => {
  const session = newSession({ subject: newSubject() });
  const { json: started } = await server.start(params);
  bank.will(async (response) => {
    await service.admin('DELETE', `/alpha/subjects/${session.subject}`);
    sendJson(response, {});
  });
  expectRefusal(await server.authenticated(started, session), 'authorization.unknown', /erased/);
  bank.will({});
  expectRefusal(await server.authenticated(started, session), 'authorization.unknown', /in progress/);
});
