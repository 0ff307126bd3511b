import { expect, it } from 'vitest';
import { startRealms } from '../support/bank-realm.js';
import { membersIn, newSession } from '../support/authorizations.js';
import { expectRefusal } from '../support/service.js';

const { server, connections } = await startRealms();

async function reused(session) {
  await server.allow((await server.start({}, session)).json, session, { save_consent: true });
  return (await server.start({}, session)).json;
}

it.each([
  ['a decision', (session) => server.issued({}, session)],
  ['a saved consent', reused],
  ['implied consent', (session) => server.issued({ client_id: 'implied' }, session)],
])('sends no code for %s that has been withdrawn since the action issue', async (_, issue) => {
  const session = newSession();
  const withdrawn = await issue(session);
  expect(withdrawn.action).toBe('issue');
  await connections.withdraw(session.subject);
  const later = await issue(session);

  const answer = await server.respond(withdrawn);
  expectRefusal(answer, 'consent.withdrawn');
  expect(membersIn(answer.json.response)).toEqual({
    error: 'access_denied',
    error_description: expect.any(String),
    state: 'xyz',
    iss: expect.any(String),
  });
  expectRefusal(await server.respond(withdrawn), 'authorization.unknown');
  expect(membersIn((await server.respond(later)).json).code).toBe('the-code');
});
