import { expect, it } from 'vitest';
import { authorizationsAt, clientNamed, newSession, REQUEST } from '../support/authorizations.js';
import { basic, ISSUER, signJwt } from '../support/clients.js';
import { dump } from '../support/database.js';
import { keyPair } from '../support/keys.js';
import { expectRefusal, startService } from '../support/service.js';

const key = keyPair();
const service = await startService([
  {
    id: 'alpha',
    issuer: ISSUER,
    jwks: { keys: [key.jwk] },
    clients: [clientNamed('app', { client_secret: 'secret' })],
  },
]);
const alpha = authorizationsAt(service, 'alpha');
const erase = (subject) => service.admin('DELETE', `/alpha/subjects/${encodeURIComponent(subject)}`);
const payment = (iban) => ({
  authorization_details: JSON.stringify([{ type: 'payment', iban, note: '\u0000' }]),
});

async function push(params) {
  const { request_uri } = (await alpha.push({ ...REQUEST, ...params }, basic('app', 'secret'))).json;
  return (session = undefined) => alpha.send({ client_id: 'app', request_uri }, session);
}

const NAMINGS = {
  login_hint: (subject) => subject,
  id_token_hint: (sub) => signJwt({ iss: ISSUER, aud: 'app', sub }, key),
  claims: (subject) => JSON.stringify({ id_token: { sub: { value: subject } } }),
};

it.each(Object.keys(NAMINGS))('erases the requests that name a person by %s, and no others', async (name) => {
  const subject = `Zoë "${name}" 100%`;
  const naming = async (whom, iban) => ({ [name]: await NAMINGS[name](whom), ...payment(iban) });
  const [theirs, others] = [
    await push(await naming(subject, `PUSHED-${name}`)),
    await push(await naming(`${subject}2`, 'OTHER')),
  ];
  const { json: signingIn } = await alpha.start(await naming(subject, `SENT-${name}`));
  expect((await dump(service.databaseUrl)).match(new RegExp(`(PUSHED|SENT)-${name}`, 'g'))).toHaveLength(2);

  expect((await erase(subject)).status).toBe(204);
  expect(await dump(service.databaseUrl)).not.toMatch(new RegExp(`(PUSHED|SENT)-${name}`));
  expectRefusal(await theirs(), 'request_uri.used');
  expectRefusal(await alpha.authenticated(signingIn, newSession({ subject })), 'authorization.unknown');
  expect((await others()).json.action).toBe('authenticate');
});

it('erases a pushed request that the person began to authorize, with every copy of it', async () => {
  const session = newSession();
  const open = await push({ login_hint: 'an-address@example.com', ...payment('THEIR-IBAN') });
  expect([(await open()).json.action, (await open(session)).json.action]).toEqual([
    'authenticate',
    'consent',
  ]);
  await service.api('DELETE', `/alpha/consents?subject=${session.subject}`);

  await erase(session.subject);
  expect(await dump(service.databaseUrl)).not.toMatch(new RegExp(`THEIR-IBAN|an-address|${session.subject}`));
  expectRefusal(await open(), 'request_uri.used');
});
