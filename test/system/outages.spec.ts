import { connect } from 'node:net';
import { describe, expect, it, vi } from 'vitest';
import { assertionOf, basic, ISSUER, withKeys } from '../support/clients.js';
import { consentry } from '../support/command.js';
import { consentAt } from '../support/consent.js';
import { emptyDatabase } from '../support/database.js';
import { keyPair } from '../support/keys.js';
import { sendJson, serve } from '../support/loopback-server.js';
import { startPing } from '../support/ping.js';
import { relayTo } from '../support/relay.js';
import {
  clientOf,
  ENCRYPTION_SECRET,
  expectRefusal,
  SERVICE_TOKEN,
  startService,
} from '../support/service.js';

const ping = await startPing();
const key = keyPair();
const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 100 });

/** A JWKS host that answers only when it is released. */
async function slowHost() {
  const held = [];
  const jwks_uri = await serve((_, response) => held.push(response));
  return {
    jwks_uri,
    reached: () => vi.waitUntil(() => held.length > 0, 4000),
    release: () => held.forEach((response) => sendJson(response, ping.jwks)),
  };
}

it.each(['down', 'hanging'])(
  'while Postgres is %s, allows nothing, and then recovers with the change that it missed',
  async (state) => {
    const direct = await startService([ping.realm('alpha', {}, { clients: [withKeys('signing', [key])] })]);
    await direct.admin('PUT', '/alpha/clients/app', { client_secret: 'old' });
    const relay = await relayTo(direct.databaseUrl);
    const cutOff = await direct.sibling(null, { DATABASE_URL: relay.url });
    const authenticate = (body) => cutOff.api('POST', '/alpha/client-authentication', body);
    const withOldSecret = () => authenticate({ authorization: basic('app', 'old') });
    const page = await consentAt(cutOff, ping, 'alpha').ask();
    expect((await withOldSecret()).json.allowed).toBe(true);

    relay.set(state);
    await direct.admin('PUT', '/alpha/clients/app', { client_secret: 'new' });
    const params = await assertionOf('signing', key, { aud: ping.issuer });
    const needingPostgres = await Promise.all([
      authenticate({ params }),
      page.submit(),
      cutOff.fetch('/health/ready'),
    ]);
    expect(needingPostgres.map(({ status, headers }) => [status, headers.get('retry-after')])).toEqual(
      Array(3).fill([503, '5']),
    );
    await eventually(async () => expect((await withOldSecret()).json.code).toBe('database_unavailable'));
    expect((await cutOff.fetch('/health/live')).status).toBe(200);

    relay.set('up');
    const firstAnswer = await vi.waitUntil(
      () => withOldSecret().then((answer) => answer.status === 200 && answer),
      20_000,
    );
    expectRefusal(firstAnswer, 'client_authentication.secret');
    expect((await cutOff.fetch('/health/ready')).status).toBe(200);
    expect([(await authenticate({ params })).json.allowed, (await page.submit()).status]).toEqual([
      true,
      200,
    ]);
    await cutOff.stop();
  },
);

it('does not serve a realm that it can no longer load, and goes on serving the others', async () => {
  const one = await startService([{ id: 'alpha', issuer: ISSUER }]);
  const other = await one.sibling(null, { KEY_ENCRYPTION_SECRET: `${ENCRYPTION_SECRET},${'x'.repeat(32)}` });
  await other.admin('PUT', '/beta', { issuer: ISSUER, consent: { shared_secret: 'a secret' } });
  await other.sql(
    `UPDATE realms SET sealed_secrets = 'unknown:key', revision = nextval('document_revisions') WHERE id = 'beta'`,
  );

  await eventually(async () =>
    expect((await one.fetch('/realms/beta/jwks')).json.code).toBe('realm_unavailable'),
  );
  expect((await one.fetch('/realms/alpha/jwks')).status).toBe(200);
});

describe('overload', () => {
  const halfSentBody = ({ url }) => {
    const socket = connect(new URL(url).port, '127.0.0.1');
    socket.write(
      'POST /realms/alpha/par HTTP/1.1\r\nHost: a\r\nContent-Type: text/plain\r\nContent-Length: 10\r\n\r\nhalf',
    );
    return socket;
  };

  it('is shed with Retry-After, spares monitoring, and frees the places of callers who give up', async () => {
    const service = await startService([ping.realm('alpha')], { MAX_CONCURRENT_REQUESTS: '8' });
    for (let round = 0; round < 2; round++) {
      const sockets = Array.from({ length: 8 }, () => halfSentBody(service));
      await eventually(async () => {
        const { status, headers, json } = await service.fetch('/realms/alpha/jwks');
        expect([status, headers.get('retry-after'), json.code]).toEqual([503, '1', 'overloaded']);
      });
      for (const path of ['/health/live', '/health/ready', '/metrics'])
        expect((await service.fetch(path)).status).toBe(200);
      sockets.forEach((socket) => socket.destroy());
      await eventually(async () => expect((await service.fetch('/realms/alpha/jwks')).status).toBe(200));
    }
  });

  it('is not caused by one slow JWKS host, whose callers get a quarter of the places', async () => {
    const host = await slowHost();
    const service = await startService(
      [ping.realm('slow', { jwks_uri: host.jwks_uri }), ping.realm('alpha')],
      { MAX_CONCURRENT_REQUESTS: '8' },
    );
    const open = async () => consentAt(service, ping, 'slow').open(await ping.sign(ping.claims()));
    const waiting = [open(), open()];
    await host.reached();
    await eventually(async () => expectRefusal(await open(), 'consent_request.keys_unavailable', /too many/));
    expect(service.logs.filter(({ level }) => level === 'error')).toEqual([]);
    expect((await service.fetch('/metrics')).text).toMatch(/problems_total\{code="overloaded"\} [1-9]/);
    expect((await consentAt(service, ping, 'alpha').decide()).decision).toBe(true);
    host.release();
    expect((await Promise.all(waiting)).map((page) => page.asks)).toEqual([true, true]);
  });
});

it('drains on SIGTERM: readiness fails, new requests are still served for the delay, and those in progress finish', async () => {
  const host = await slowHost();
  const env = {
    DATABASE_URL: await emptyDatabase(),
    KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
    MIGRATE_ON_START: 'true',
    SERVICE_TOKENS: SERVICE_TOKEN,
  };
  const command = consentry(['serve'], {
    ...env,
    PORT: '0',
    AS_ISSUER: ping.issuer,
    AS_JWKS_URI: host.jwks_uri,
    SHUTDOWN_DELAY_SECONDS: '2',
  });
  const service = clientOf(await command.ready());
  const inProgress = consentAt(service, ping, 'default').ask();
  await host.reached();

  const exited = command.stop('SIGTERM');
  await eventually(async () => expect((await service.fetch('/health/ready')).json.code).toBe('draining'));
  expect((await service.fetch('/realms/default/jwks')).status).toBe(200);
  await eventually(() => expect(fetch(`${service.url}/health/live`)).rejects.toThrow());
  host.release();
  expect([(await inProgress).asks, await exited]).toEqual([true, 0]);
});
