import { createLocalJWKSet, jwtVerify } from 'jose';
import { describe, expect, it, vi } from 'vitest';
import { Sweeper } from '../../src/platform/database/sweeper.js';
import { clock } from '../support/clock.js';
import { consentry } from '../support/command.js';
import { consentAt } from '../support/consent.js';
import { dump } from '../support/database.js';
import { tempFile } from '../support/files.js';
import { keyPair } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { ENCRYPTION_SECRET, expectRefusal, SHARED_SECRET, startService } from '../support/service.js';

const HOUR = 3600;
const DAY = 24 * HOUR;
const ping = await startPing();

const keysOf = async (service) => (await service.admin('GET', '/alpha/keys')).json.items;
const statusesOf = (keys) => keys.map(({ use, status }) => `${use} ${status}`).sort();
const rotate = (service, body = undefined) => service.admin('POST', '/alpha/keys/rotate', body);
const jwksOf = (service) => consentAt(service, ping, 'alpha').jwks();

/** A whole flow, as a server makes it that knows nothing but this copy of our JWKS. Returns the signing kid. */
async function flowWith(cached, service) {
  const page = await consentAt(service, ping, 'alpha').open(
    await ping.encrypt(await ping.sign(ping.claims()), cached),
  );
  return (await ping.read((await page.submit()).consentResponse, cached)).inner.kid;
}

// These come first: a command has the real time, which the tests below leave behind.
describe('by command', () => {
  const envOf = (service, rest = {}) => ({
    DATABASE_URL: service.databaseUrl,
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
    ...rest,
  });

  it('lists and rotates keys, and a running instance follows', async () => {
    const service = await startService([ping.realm('alpha'), ping.realm('beta')]);
    const rotation = consentry(['keys', 'rotate', '--realm', 'alpha'], envOf(service));
    expect([await rotation.exited, rotation.stdout]).toEqual([
      0,
      expect.stringMatching(/sig +RS256 +pending from /),
    ]);
    await vi.waitFor(async () => expect(await keysOf(service)).toHaveLength(4), 5000);

    const listing = consentry(['keys', 'list'], envOf(service));
    await listing.exited;
    expect(listing.stdout.match(/Realm \w+|pending|replaced/g)).toEqual([
      'Realm alpha',
      'pending',
      'replaced',
      'Realm beta',
    ]);
    const unknown = consentry(['keys', 'rotate', '--realm', 'gamma'], envOf(service));
    expect([await unknown.exited, unknown.stderr]).toEqual([1, expect.stringContaining('no realm "gamma"')]);
  });

  it('changes KEY_ENCRYPTION_SECRET under a running instance, with the same keys and secrets', async () => {
    const next = 'n'.repeat(32);
    const realms = [ping.realm('alpha', { shared_secret: SHARED_SECRET })];
    const running = await startService(realms, { KEY_ENCRYPTION_SECRET: `${ENCRYPTION_SECRET},${next}` });
    await running.admin('PUT', '/alpha/clients/app', { client_secret: SHARED_SECRET });
    const cached = await jwksOf(running);

    await running.sibling(realms, { KEY_ENCRYPTION_SECRET: `${next},${ENCRYPTION_SECRET}` });
    await running.admin('PUT', '/alpha/clients/late', { client_secret: SHARED_SECRET });
    await flowWith(cached, running);
    await expect(running.sibling(realms, { KEY_ENCRYPTION_SECRET: next })).rejects.toThrow(
      /does not open .* clients/,
    );

    const command = consentry(
      ['keys', 'reencrypt'],
      envOf(running, { KEY_ENCRYPTION_SECRET: `${next},${ENCRYPTION_SECRET}` }),
    );
    expect([await command.exited, command.stdout]).toEqual([0, expect.stringContaining('Encrypted 1 value')]);
    const after = await running.sibling(realms, { KEY_ENCRYPTION_SECRET: next });
    expect(await jwksOf(after)).toEqual(cached);
    for (const id of ['app', 'late']) {
      const authorization = `Basic ${btoa(`${id}:${SHARED_SECRET}`)}`;
      expect((await after.api('POST', '/alpha/client-authentication', { authorization })).json.allowed).toBe(
        true,
      );
    }
  });
});

it('fails no flow at a server that caches our JWKS for an hour, on either instance', async () => {
  const one = await startService([ping.realm('alpha')]);
  const two = await one.sibling();
  const copies = [await jwksOf(one)];
  const oldKid = await flowWith(copies[0], one);

  const { json } = await rotate(one);
  expect(statusesOf(json.items)).toEqual(['enc active', 'enc replaced', 'sig active', 'sig pending']);
  expect(JSON.stringify(json)).not.toMatch(/"(d|n|sealed_jwk)"/);

  // Every 20 minutes, with each copy of the last hour.
  const kids = [];
  for (let minutes = 0; minutes <= 140; minutes += 20) {
    copies.push(await jwksOf(two));
    expect(copies.at(-1).keys.filter(({ use }) => use === 'enc')).toHaveLength(1);
    for (const [index, copy] of copies.slice(-4).entries())
      kids.push(await flowWith(copy, index % 2 ? one : two));
    clock.advance(20 * 60);
  }
  expect([...new Set(kids)]).toEqual([oldKid, json.items.find(({ status }) => status === 'pending').kid]);

  clock.advance(2 * DAY);
  expect((await jwksOf(one)).keys).toHaveLength(2);
  expectRefusal(
    await consentAt(one, ping, 'alpha').open(await ping.encrypt(await ping.sign(ping.claims()), copies[0])),
    'consent_request.decryption',
  );
  await one.app.get(Sweeper).sweep();
  expect(await dump(one.databaseUrl)).not.toContain(oldKid);
});

it('does not put off a waiting signing key when asked twice', async () => {
  const service = await startService([ping.realm('alpha')]);
  const pendingIn = ({ json }) => json.items.filter(({ status }) => status === 'pending');
  expect(pendingIn(await rotate(service, {}))).toEqual(pendingIn(await rotate(service, {})));
});

it('rotates on schedule, once, however many instances see that it is due', async () => {
  const realms = [ping.realm('alpha'), ping.realm('never', {}, { key_rotation_seconds: 0 })];
  const one = await startService(realms);
  const instances = [one, await one.sibling()];
  const counts = async () => {
    await Promise.all(instances.map(({ app }) => app.get(Sweeper).sweep()));
    return (await one.sql('SELECT count(*)::int FROM realm_keys GROUP BY realm_id ORDER BY realm_id')).map(
      ({ count }) => count,
    );
  };
  clock.advance(89 * DAY);
  expect(await counts()).toEqual([2, 2]);
  clock.advance(DAY);
  expect([await counts(), await counts()]).toEqual([
    [4, 2],
    [4, 2],
  ]);
});

describe('a compromised key', () => {
  it('is destroyed and replaced at once, on every instance, and verifies no receipt', async () => {
    const one = await startService([ping.realm('alpha')]);
    const two = await one.sibling();
    const before = await jwksOf(one);
    await flowWith(before, one);
    const [event] = (await one.api('GET', '/alpha/consent-events')).json.items;
    const receiptNow = async () =>
      (await one.api('GET', `/alpha/consent-events/${event.id}/receipt`)).json.receipt;
    const verify = async (receipt) =>
      jwtVerify(receipt, createLocalJWKSet((await one.fetch('/realms/alpha/receipt-keys')).json));
    const oldReceipt = await receiptNow();

    expect(statusesOf((await rotate(one, { compromised: true })).json.items)).toEqual([
      'enc active',
      'sig active',
    ]);
    const after = await jwksOf(one);
    await vi.waitFor(async () => expect(await jwksOf(two)).toEqual(after), 5000);
    await flowWith(after, two);
    for (const { kid } of before.keys) expect(await dump(one.databaseUrl)).not.toContain(kid);
    await expect(verify(oldReceipt)).rejects.toThrow('no applicable key');
    expect((await verify(await receiptNow())).payload.jti).toBe(event.id);
  });

  it('can be named, which spares the others', async () => {
    const service = await startService([ping.realm('alpha')]);
    const [signing, encryption] = (await jwksOf(service)).keys;
    expect((await rotate(service, { compromised: true, kid: 'unknown' })).status).toBe(404);
    expect((await rotate(service, { kid: signing.kid })).status).toBe(400);
    await rotate(service, { compromised: true, kid: signing.kid });
    expect((await jwksOf(service)).keys).toEqual([
      expect.not.objectContaining({ kid: signing.kid }),
      encryption,
    ]);
  });
});

it('leaves keys from a file to the file', async () => {
  const keys = ['sig', 'enc'].map((use) => keyPair('RSA', { use }).privateJwk);
  const service = await startService([ping.realm('alpha')], {
    KEY_PROVIDER: 'file',
    KEYS_FILE: tempFile('keys.json', JSON.stringify({ keys })),
  });
  expect(statusesOf(await keysOf(service))).toEqual(['enc active', 'sig active']);
  for (const body of [{}, { compromised: true }]) expect((await rotate(service, body)).status).toBe(409);
});
