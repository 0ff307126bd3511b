import { once } from 'node:events';
import { request } from 'node:http';
import { expect, it } from 'vitest';
import { clientNamed, REQUEST } from '../support/authorizations.js';
import { ISSUER } from '../support/clients.js';
import { authority, certify, chainOf } from '../support/pki.js';
import { expectRefusal, startService } from '../support/service.js';

const root = authority();
const issuing = authority({ issuer: root });
/** One with a + in its base64, which form decoding would spoil. */
const leafOf = (issuer, CN = 'app') =>
  Array.from({ length: 20 }, () => certify({ issuer, subject: [{ CN }] })).find(({ base64 }) =>
    base64.includes('+'),
  );
const [leaf, deep, other] = [leafOf(root), leafOf(issuing), leafOf(root, 'other')];

const client = clientNamed('app', {
  token_endpoint_auth_method: 'tls_client_auth',
  tls_client_auth_subject_dn: 'CN=app',
});
const realms = [{ id: 'alpha', issuer: ISSUER, mtls: { trusted_cas: [root.pem] }, clients: [client] }];
const deaf = await startService(realms);
const service = await deaf.sibling(realms, { CLIENT_CERT_HEADER: 'Client-Cert' });
const envoy = await deaf.sibling(realms, { CLIENT_CERT_HEADER: 'client-cert', CLIENT_CERT_FORMAT: 'XFCC' });

const push = (at, value, headers = {}) =>
  at.fetch('/realms/alpha/par', {
    method: 'POST',
    headers: { 'client-cert': value, ...headers },
    body: new URLSearchParams(REQUEST),
  });
const inBody = async (client_certificate) =>
  (await deaf.api('POST', '/alpha/client-authentication', { params: REQUEST, client_certificate })).json
    .allowed;
const escaped = (...chain) => encodeURIComponent(chainOf(...chain));

it.each(
  Object.entries({
    nginx: escaped(leaf),
    HAProxy: leaf.base64,
    Traefik: `${deep.base64},${issuing.base64}`,
    'older Traefik': encodeURIComponent(`${deep.base64},${issuing.base64}`),
    'AWS ALB': encodeURI(chainOf(deep, issuing)),
    Apache: leaf.pem.replaceAll('\n', ' '),
    'RFC 9440': `:${leaf.base64}:`,
    "Java's URLEncoder": escaped(leaf).replaceAll('%20', '+'),
  }),
)('reads the form of %s, in the header and in a body', async (_, value) => {
  expect([(await push(service, value)).status, await inBody(value)]).toEqual([201, true]);
});

it("reads RFC 9440's header for the chain", async () => {
  expect(
    (
      await push(service, `:${deep.base64}:`, {
        'client-cert-chain': `:${issuing.base64}:, :${root.base64}:`,
      })
    ).status,
  ).toBe(201);
});

it.each([
  `By=spiffe://gateway;Hash=00;Cert="${escaped(leaf)}";Subject="CN=app,O=\\"A;B\\"";URI=`,
  `cert="${escaped(deep)}";chain="${escaped(deep, issuing)}"`,
  `Hash=00;Chain="${escaped(deep, issuing)}"`,
  `Cert="${escaped(other)}",By=a;Cert="${escaped(leaf)}"`,
  JSON.stringify([{ cert: other.pem }, { by: ['a'], cert: deep.pem, chain: [issuing.pem] }]),
])("reads Envoy's form %#, in the header and in a body", async (value) => {
  expect([(await push(envoy, value)).status, await inBody(value)]).toEqual([201, true]);
});

it.each([
  [`Cert="${escaped(leaf)}",Cert="${escaped(other)}"`, 'client_certificate.name'],
  [`Cert="${escaped(leaf)}",By=a;Hash=00`, 'client_certificate.malformed'],
  [`Cert="${escaped(leaf)}";Subject=",By=a;Cert="${escaped(other)}"`, 'client_certificate.malformed'],
  [`Cert="${escaped(leaf)}";Cert="${escaped(other)}"`, 'client_certificate.malformed'],
  [`By=a;Subject="CN=x;Cert=${escaped(leaf)}"`, 'client_certificate.malformed'],
  [escaped(leaf), 'client_certificate.malformed'],
  ['[1]', 'client_certificate.malformed'],
])("believes only what Envoy's last proxy wrote: case %#", async (value, rule) =>
  expectRefusal(await push(envoy, value), rule),
);

it('reads no header unless it is named, and then only in its own form', async () => {
  expectRefusal(await push(deaf, leaf.base64), 'client_certificate.missing');
  expectRefusal(await push(service, `Cert="${escaped(leaf)}"`), 'client_certificate.malformed');
  for (const none of ['', '(null)']) expectRefusal(await push(service, none), 'client_certificate.missing');
});

it('refuses the header when it is sent twice', async () => {
  const headers = {
    'client-cert': [leaf.base64, other.base64],
    'content-type': 'application/x-www-form-urlencoded',
  };
  const sent = request(`${service.url}/realms/alpha/par`, { method: 'POST', headers });
  const [answer] = await once(sent.end(new URLSearchParams(REQUEST).toString()), 'response');
  expect(answer.resume().statusCode).toBe(401);
  expect(service.logs.findLast(({ rule }) => rule)).toMatchObject({
    rule: 'client_certificate.malformed',
    detail: expect.stringContaining('more than once'),
  });
});
