import { expect, it } from 'vitest';
import { authorizationsAt, clientNamed, newSession, REQUEST } from '../support/authorizations.js';
import { basic, ISSUER, signJwt } from '../support/clients.js';
import { consentAt } from '../support/consent.js';
import { dump } from '../support/database.js';
import { keyPair } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, startService } from '../support/service.js';

const [ping, key] = [await startPing(), keyPair()];
const service = await startService([
  {
    id: 'alpha',
    issuer: ISSUER,
    jwks: { keys: [key.jwk] },
    clients: [clientNamed('app', { client_secret: 'secret' })],
  },
  ping.realm('remote'),
]);
const alpha = authorizationsAt(service, 'alpha');
const erase = (subject, realm = 'alpha') =>
  service.admin('DELETE', `/${realm}/subjects/${encodeURIComponent(subject)}`);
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

it('erases a request whose claims spell sub with an escape', async () => {
  const open = await push({
    claims: String.raw`{"id_token":{"\u0073ub":{"value":"escaped-é"}}}`.replace('é', '\\u00e9'),
  });
  await erase('escaped-é');
  expectRefusal(await open(), 'request_uri.used');
});

it('erases the page of someone else who signed in to a request that names the person', async () => {
  const { json } = await alpha.start({ login_hint: 'hinted-at', ...payment('ON-THE-PAGE') }, newSession());
  expect(json.action).toBe('consent');
  await erase('hinted-at');
  expect(await dump(service.databaseUrl)).not.toMatch(/hinted-at|ON-THE-PAGE/);
});

it.each(Object.keys(NAMINGS))(
  "erases Ping's request that names a person by %s in its approval URI, and no others",
  async (name) => {
    const realm = consentAt(service, ping, 'remote');
    const naming = async (whom) =>
      realm.ask({
        consentApprovalRedirectUri: ping.approvalUri(
          `&${new URLSearchParams({ [name]: await NAMINGS[name](whom) })}`,
        ),
      });
    const [theirs, others] = [await naming('Zoë 100%'), await naming('Zoë')];
    await erase('Zoë 100%', 'remote');
    expectRefusal(await theirs.submit(), 'consent_decision.unknown_request');
    expect((await realm.answerOf(await others.submit())).decision).toBe(true);
  },
);

it('erases every one of many requests', async () => {
  await service.sql(
    `INSERT INTO pushed_requests SELECT n, 'alpha', 'app', '{"login_hint":"many-times"}', false, now(), now() FROM generate_series(1, 450) n`,
  );
  await erase('many-times');
  expect(await dump(service.databaseUrl)).not.toContain('many-times');
});
