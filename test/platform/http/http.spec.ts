import { describe, expect, inject, it } from 'vitest';
import { sql } from '../../support/database.js';
import { SERVICE_TOKEN, startService } from '../../support/service.js';

const service = await startService([{ id: 'alpha', issuer: 'https://as.example.com' }]);
const CHECK = { subject: 'a', client_id: 'b', scopes: [] };

const post = (body, type = 'application/json', path = '/v1/realms/alpha/consents/check') =>
  service.fetch(path, {
    method: 'POST',
    body,
    headers: { 'content-type': type, authorization: `Bearer ${SERVICE_TOKEN}` },
  });

describe('a fault in the call is a problem document that names it', () => {
  it.each([
    [
      'an unknown route',
      () => service.fetch('/nothing?consent_request=eyJhbGciOiJub25lIn0'),
      404,
      'not_found',
      /no such route/,
    ],
    ['an unknown realm', () => service.fetch('/realms/beta/jwks'), 404, 'not_found', /realm "beta"/],
    ['a badly encoded path', () => service.fetch('/realms/%zz/jwks'), 400, 'malformed_request', /encoded/],
    [
      'malformed JSON',
      () => post('{"subject": "eyJhbGciOiJub25lIn0'),
      400,
      'malformed_body',
      /not valid JSON/,
    ],
    [
      'JSON that is too deep',
      () => post('['.repeat(100_000) + ']'.repeat(100_000)),
      400,
      'malformed_body',
      /limit of 32 levels/,
    ],
    ['bytes that are not UTF-8', () => post(Buffer.of(0x22, 0xe9, 0x22)), 400, 'malformed_body', /UTF-8/],
    ['a list for an object', () => post('[]'), 400, 'invalid_request', /must be a JSON object/],
    [
      'a form for JSON',
      () => post('subject=a', 'application/x-www-form-urlencoded'),
      415,
      'unsupported_media_type',
      /application\/json/,
    ],
    [
      'missing fields',
      () => post('{"scopes":[1]}'),
      400,
      'invalid_request',
      /subject is required; client_id is required; scopes\[0] must be text/,
    ],
    [
      'a key that every object has',
      () => post('{"__proto__":{},"constructor":1}'),
      400,
      'invalid_request',
      /__proto__ is not a known key; constructor is not/,
    ],
    [
      'too many scopes',
      () => post(JSON.stringify({ ...CHECK, scopes: Array(501).fill('a') })),
      400,
      'invalid_request',
      /limit of 500/,
    ],
    [
      'a body over the limit',
      () => post('x'.repeat(262_145), 'application/jwt', '/realms/alpha/consent/requests'),
      413,
      'body_too_large',
      /262144 bytes/,
    ],
    [
      'a URL over the limit',
      () => service.fetch(`/realms/alpha/consent?consent_request=${'x'.repeat(65_536)}`),
      431,
      'headers_too_large',
      /65536 bytes/,
    ],
  ])('%s', async (_, send, status, code, detail) => {
    const response = await send();
    expect([response.status, response.headers.get('content-type')]).toEqual([
      status,
      expect.stringContaining('application/problem+json'),
    ]);
    expect(response.json).toMatchObject({
      type: 'about:blank',
      status,
      code,
      detail: expect.stringMatching(detail),
    });
    expect(response.headers.get('x-request-id')).toBe(response.json.request_id);
    expect(response.text).not.toContain('eyJ');
    expect(service.logs).toContainEqual(
      expect.objectContaining({ request_id: response.json.request_id, code }),
    );
  });
});

it('takes a body just within the limit, and one with a byte-order mark', async () => {
  expect((await post(JSON.stringify(CHECK).padEnd(262_144))).status).toBe(200);
  expect((await post(`\uFEFF${JSON.stringify(CHECK)}`)).status).toBe(200);
});

it('gives a whole request 30 s to arrive, and has Node look every second', () => {
  expect(service.app.getHttpServer()).toMatchObject({
    requestTimeout: 30_000,
    headersTimeout: 30_000,
    connectionsCheckingInterval: 1000,
  });
});

describe('the log', () => {
  it('has one line for a request, with its route and not its URL', async () => {
    const { logs } = await service.api('GET', '/alpha/consents?subject=private');
    const misspelt = await service.api('GET', '/alpha/consents?private');
    expect(logs).toMatchObject([
      { level: 'info', msg: 'request', method: 'GET', route: '/v1/realms/:realm/consents', status: 200 },
    ]);
    expect(JSON.stringify([logs, misspelt.logs])).not.toContain('private');
  });

  it("keeps the gateway's request id if it is a plain one", async () => {
    const idFor = async (id) =>
      (await service.fetch('/health/live', { headers: { 'x-request-id': id } })).headers.get('x-request-id');
    expect(await idFor('gateway-1234')).toBe('gateway-1234');
    expect(await idFor('<b>not plain</b>')).toMatch(/^[\da-f-]{36}$/);
  });
});

it('is live but not ready while Postgres refuses it, answers 503, and recovers', async () => {
  const name = new URL(service.databaseUrl).pathname.slice(1);
  const statuses = () =>
    Promise.all(
      [service.fetch('/health/live'), service.fetch('/health/ready'), post(JSON.stringify(CHECK))].map(
        async (r) => (await r).status,
      ),
    );
  expect(await statuses()).toEqual([200, 200, 200]);

  await sql(inject('postgresUrl'), `ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  await sql(
    inject('postgresUrl'),
    'SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1',
    [name],
  );
  expect(await statuses()).toEqual([200, 503, 503]);
  expect(await service.fetch('/health/ready')).toMatchObject({ status: 503, logs: [] });

  await sql(inject('postgresUrl'), `ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);
  // After more than a moment's outage, calls are refused until the next poll has confirmed the realms.
  await expect.poll(statuses, { timeout: 30_000 }).toEqual([200, 200, 200]);
});
