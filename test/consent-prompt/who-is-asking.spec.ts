import { expect, it } from 'vitest';
import { authorizationsAt, clientNamed, newSession } from '../support/authorizations.js';
import { consentAt } from '../support/consent.js';
import { dump } from '../support/database.js';
import { unsigned } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, startService } from '../support/service.js';

const logo = `data:image/svg+xml;base64,${btoa('<svg xmlns="http://www.w3.org/2000/svg"/>')}`;
const looks = {
  logo,
  client_uri: 'https://app.example/?a=1&b="2"',
  policy_uri: 'https://app.example/privacy',
  tos_uri: 'https://app.example/terms',
};

const ping = await startPing();
const service = await startService([ping.realm('alpha', {}, { clients: [clientNamed('app', looks)] })]);
const alpha = consentAt(service, ping, 'alpha');

it("shows the client's logo and links, and stores the logo with the client alone", async () => {
  const page = await alpha.ask({ clientId: 'app' });
  expect(page.html.querySelector('.asker img').getAttribute('src')).toBe(logo);
  expect(page.html.querySelectorAll('.asker a').map((link) => link.getAttribute('href'))).toEqual([
    looks.client_uri,
    looks.policy_uri,
    looks.tos_uri,
  ]);
  await page.submit();
  expect((await dump(service.databaseUrl)).split(logo)).toHaveLength(2);
});

it.each([
  { logo: 'https://app.example/logo.png' },
  { client_uri: 'javascript:alert(1)' },
  { policy_uri: 'data:text/html,x' },
  { tos_uri: '/terms' },
])('refuses %j', async (document) => {
  expect((await service.admin('PUT', '/alpha/clients/odd', document)).json.errors).toEqual([
    expect.stringMatching(`^${Object.keys(document)[0]} must be`),
  ]);
});

const QUERY = '&redirect_uri=https%3A%2F%2Fquery.example%2Fcb&resource=https://query.example/api';
const object = (claims) => `&request=${unsigned(claims)}`;

it.each([
  [QUERY, 'query.example', ['https://query.example/api']],
  [
    QUERY + object({ redirect_uri: 'https://object.example/cb', resource: ['urn:a', 'urn:b'] }),
    undefined,
    ['urn:a', 'urn:b'],
  ],
  [object({ redirect_uri: 'https://object.example/cb' }), 'object.example', undefined],
  ['&redirect_uri=https://good.example%5C@evil.example/&resource=Call+0800+123', undefined, undefined],
  [QUERY + object({}), undefined, undefined],
  [`${QUERY}&request=a.b.c.d.e`, undefined, undefined],
  [`${QUERY}&request_uri=urn:pushed`, undefined, undefined],
  ['&redirect_uri=https://bank.example&redirect_uri=https://evil.example', undefined, undefined],
  ['&redirect_uri=https://bank.example@evil.example/', undefined, undefined],
  ['&redirect_uri=com.example.app://bank.example/cb', undefined, undefined],
  ['&redirect_uri=https://b%D0%B0nk.example:8443/', 'xn--bnk-6cd.example:8443', undefined],
])('with %s, names the host %s and the resources %j', async (query, host, resource) => {
  const claims = { consentApprovalRedirectUri: ping.approvalUri(query) };
  const { json } = await service.api('POST', '/alpha/consent-requests/open', {
    consent_request: await alpha.request(claims),
  });
  expect([json.return_host, json.resource]).toEqual([host, resource]);
  const { shown } = await alpha.ask(claims);
  expect([/sent back to (\S+)\./.exec(shown)?.[1], /use this access at\n(\S+)/.exec(shown)?.[1]]).toEqual([
    host,
    resource?.[0],
  ]);
});

it('gives all of it to a server that shows its own page', async () => {
  const { json } = await authorizationsAt(service, 'alpha').start(
    { resource: 'https://api.example' },
    newSession(),
  );
  expect(json).toMatchObject({
    return_host: 'app.example.com',
    resource: ['https://api.example'],
    client: { logo, links: [{}, {}, {}] },
  });
});

it("names no host that the client's document does not have", async () => {
  const hostFor = async (uri) =>
    /sent back to (\S+)\./.exec(
      (
        await alpha.ask({
          clientId: 'app',
          consentApprovalRedirectUri: ping.approvalUri(`&redirect_uri=${uri}`),
        })
      ).shown,
    )?.[1];
  expect([await hostFor('https://app.example.com/callback'), await hostFor('https://bank.example')]).toEqual([
    'app.example.com',
    undefined,
  ]);
});

it('sends the person to no other default than the one that the page named', async () => {
  const [server, session] = [authorizationsAt(service, 'alpha'), newSession()];
  const put = (uri) =>
    service.admin('PUT', '/alpha/clients/moving', clientNamed('moving', { redirect_uris: [uri] }));
  await put('https://first.example/cb');
  const { json } = await server.start({ client_id: 'moving', redirect_uri: '' }, session);
  await put('https://second.example/cb');
  const answer = await server.allow(json, session);
  expectRefusal(answer, 'redirect_uri.unregistered', /has been replaced/);
  expect(answer.json.response).toBeUndefined();
});
