import { expect, it } from 'vitest';
import { narrowedScopes, narrowedTargets } from '../../src/authorization/token/stored-grant.js';
import { authorizationsAt, clientNamed } from '../support/authorizations.js';
import { consentAt } from '../support/consent.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, startService } from '../support/service.js';

const ping = await startPing();
const service = await startService([ping.realm('alpha', {}, { clients: [clientNamed('app')] })]);
const alpha = authorizationsAt(service, 'alpha');
const listOf = (length, itemAt) => Array.from({ length }, (_, index) => itemAt(index));

it.each(['https://', ' HT\tTPS:\\/\n/', 'ws:', 'file://'])(
  'refuses a resource with a vast host after %j',
  async (scheme) => {
    const host = listOf(80_000, (index) => String.fromCodePoint(0x4e00 + (index % 20_000))).join('');
    expectRefusal(
      await alpha.start({ resource: scheme + host }),
      'resource.invalid',
      /limit of 1024 characters/,
    );
  },
);

it.each(['https://bücher.example/', 'urn:example:'])(
  'takes a long resource that begins with %s',
  async (start) => {
    expect((await alpha.start({ resource: start + 'a'.repeat(5000) })).json.allowed).toBe(true);
  },
);

it('passes over a fetched key with a vast exponent, and uses the others', async () => {
  ping.jwks.keys.unshift({ ...ping.signing.RSA.jwk, kid: 'vast', e: '_'.repeat(240_000) });
  expect((await consentAt(service, ping, 'alpha').ask()).asks).toBe(true);
  expect(service.logs.map(({ cause }) => cause)).toContain(
    'keys[0] has an exponent over the limit of 1024 characters',
  );
});

// These lists are longer than a body can hold, so that comparing every pair would take minutes.
it('narrows a grant in one pass over its lists', () => {
  const names = listOf(300_000, (index) => `urn:${index}`);
  const details = listOf(50_000, (id) => ({ type: 't', id }));
  const grant = { client_id: 'app', scopes: names, resource: names, authorization_details: details };
  const asked = { resource: names, authorization_details: details.map(({ type, id }) => ({ id, type })) };
  expect(narrowedScopes(grant, names, names)).toHaveLength(names.length);
  expect(narrowedTargets(grant, asked).authorization_details).toHaveLength(details.length);
});
