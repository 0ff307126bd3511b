import { expect, it } from 'vitest';
import { authorizationsAt, clientNamed, membersIn, newSession, visit } from '../support/authorizations.js';
import { expectRefusal, startService } from '../support/service.js';

const service = await startService([
  { id: 'alpha', issuer: 'https://as.example.com', clients: [clientNamed('app')] },
]);
const alpha = authorizationsAt(service, 'alpha');

it('reads the empty members of a response as absent', async () => {
  const action = await alpha.issued();
  const empty = { code: '', id_token: '', access_token: '', token_type: '', expires_in: 0, scope: '' };
  expect((await alpha.respond(action, empty)).json.errors).toEqual([
    expect.stringMatching(/^code is required/),
  ]);
  const { json } = await alpha.respond(action, { ...empty, code: 'c' });
  expect(membersIn(json)).toMatchObject({ code: 'c' });
  expect(Object.values(membersIn(json))).not.toContain('');
});

it('reads an empty consent_response beside a decision as absent', async () => {
  const session = newSession();
  const { json: action } = await alpha.start({}, session);
  expect((await alpha.allow(action, session, { consent_response: '' })).json.action).toBe('issue');
});

it('does not let an empty consent_response overrule a denial on the page', async () => {
  const session = newSession();
  const { json: action } = await alpha.start({}, session);
  await visit(service, action, { decision: 'deny' });
  expectRefusal(await alpha.allow(action, session, { consent_response: '' }), 'consent_response.required');
});
